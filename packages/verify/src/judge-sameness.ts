/** Judges a policy by whether two runs that must be equal are. */
import { at } from '@cellflow/base';
import { NO_EVENTS } from '@cellflow/history';
import { instantiatePolicy, type PolicyInstance } from '@cellflow/policy-file';
import { type Decide, deepEqual, userPolicy } from '@cellflow/protocol';
import { FaultPlan, type LoadedPolicy, type Scenario } from '@cellflow/scenario';
import { Simulation, type SimulationOptions } from '@cellflow/simulator';
import type { Finding } from './finding.ts';

const COMPARED_ROUNDS = 300;
const MAX_SHOWN_LENGTH = 80;
/** Traffic is under way by then. */
const NEW_INSTANCE_ROUND = 20;
/** The second run would print everything again. */
const SILENT = { print: (): void => undefined };

/** How the second run differs from the first, and what a difference then means. */
interface Variant {
  readonly options: SimulationOptions;
  readonly first: string;
  readonly second: string;
  readonly advice: string;
}

function show(value: unknown): string {
  const text = JSON.stringify(value);
  return text.length > MAX_SHOWN_LENGTH ? `${text.slice(0, MAX_SHOWN_LENGTH)}…` : text;
}

/** The variables of a cell that a difference matters in. A sleeping cell has no entities, so its `move` is of no account. */
function variablesOf(simulation: Simulation, cell: number): Record<string, unknown> {
  const { cargo } = simulation.stateOf(cell);
  return {
    ...simulation.inspect(cell).variables,
    entities: cargo.entities,
    ...(cargo.color === null && { move: null }),
  };
}

function firstDifference(scenario: Scenario, { options, first, second, advice }: Variant): Finding | null {
  const [one, other] = [new Simulation(scenario), new Simulation(scenario, options)];
  const faults = new FaultPlan(scenario);
  const { cells } = scenario.floor;
  /** A cell whose state is the same object in both runs as in the round before needs no second look. */
  const compared = cells.map((): unknown[] => []);
  for (let round = 1; round <= COMPARED_ROUNDS; round++) {
    const events = { ...NO_EVENTS, ...faults.before(round) };
    one.step(events);
    other.step(events);
    for (const [cell, { name }] of cells.entries()) {
      const states = [one.stateOf(cell), other.stateOf(cell)];
      if (states.every((state, index) => state === at(compared, cell)[index])) continue;
      compared[cell] = states;
      const [a, b] = [variablesOf(one, cell), variablesOf(other, cell)];
      const key = Object.keys(a).find((each) => !deepEqual(a[each], b[each]));
      if (key === undefined) continue;
      return {
        round,
        message: `In round ${round}, cell ${name} has ${key} ${show(a[key])} ${first}, and ${show(b[key])} ${second}.\n${advice}`,
      };
    }
  }
  return null;
}

function optionsFor({ policy, compiled }: LoadedPolicy, decide: Decide): SimulationOptions {
  return { policy: userPolicy({ name: policy.name, hash: compiled.hash }, decide) };
}

/** As on a live grid, each cell has an instance of the code to itself, may get a new one, and attempts rounds twice. */
function decideAsLive({ compiled }: LoadedPolicy): Decide {
  const instances = new Map<string, PolicyInstance>();
  return (view) => {
    const key = `${view.cell.name} ${String(view.round >= NEW_INSTANCE_ROUND)}`;
    const instance = instances.get(key) ?? instantiatePolicy(compiled, { ...SILENT, mustBeDeterministic: true });
    instances.set(key, instance);
    instance.decide(structuredClone(view));
    return instance.decide(view);
  };
}

export function judgeDeterminism(scenario: Scenario): Finding | null {
  const { loadedPolicy } = scenario;
  return firstDifference(scenario, {
    options: loadedPolicy ? optionsFor(loadedPolicy, decideAsLive(loadedPolicy)) : {},
    first: 'in one run',
    second: 'in another',
    advice:
      'A policy must keep nothing in a variable outside decide, and use no clock. Keep what a cell remembers in state.',
  });
}

export function judgeSleep(scenario: Scenario): Finding | null {
  const { loadedPolicy } = scenario;
  let options: SimulationOptions = { stepEveryCell: true };
  if (loadedPolicy) {
    const { decide } = instantiatePolicy(loadedPolicy.compiled, SILENT);
    // A round that is past wakes the cell in the next one.
    options = optionsFor(loadedPolicy, (view) => ({ ...decide(view), wakeAt: 0 }));
  }
  const difference = firstDifference(scenario, {
    options,
    first: 'if quiet cells sleep',
    second: 'if none does',
    advice:
      'An empty cell sleeps until a note changes. If it must act in a certain round, return that round as wakeAt.',
  });
  // Any two runs of such a policy differ, and the advice would mislead.
  const otherCause = difference && judgeDeterminism(scenario);
  return otherCause
    ? { ...otherCause, message: `This cannot be judged until the policy is deterministic.\n${otherCause.message}` }
    : difference;
}
