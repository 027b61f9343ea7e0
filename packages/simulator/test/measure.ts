/** What the tests observe of a run: its deliveries, its cells' reasons and its messages. */
import type { Policy, StepMessage } from '@cellflow/protocol';
import { expect } from 'vitest';
import { Simulation } from '../src/index.ts';
import { classifyJam } from './classify-jam.ts';
import { type Experiment, runExperiment } from './experiments.ts';
import { type Floor, start } from './floors.ts';
import type { CheckedSimulation } from './support.ts';

export const sum = (counts: readonly number[]): number => counts.reduce((total, count) => total + count, 0);

/** Each color's deliveries in a run that keeps the invariants. */
export function delivered(policy: string, floor: Floor, rounds: number, more: object = {}): number[] {
  const { summary } = start(policy, floor, more).run(rounds);
  expect(summary.violations).toEqual([]);
  return Object.values(summary.delivered);
}

/** The deliveries of all colors. It is faster than `delivered`, because it checks no invariant. */
export function totalDelivered(policy: string, floor: Floor, rounds: number): number {
  const simulation = new Simulation(start(policy, floor).scenario);
  let total = 0;
  while (simulation.round < rounds) for (const change of simulation.step().changes) total += change.delivered.length;
  return total;
}

export function expectSafeAndDrained(experiment: Experiment): void {
  const { gridState, summary } = runExperiment(experiment);
  const label = `seed ${experiment.scenario.seed}`;
  expect(summary?.violations, label).toEqual([]);
  if (gridState.jammed) expect(classifyJam(gridState), label).toBe('no room');
  else expect(summary?.onGrid, label).toBe(summary?.stranded);
}

/** Takes steps until `isDone`, and returns every distinct `reason` that a cell gave, one per line. */
export function collectReasons(watch: CheckedSimulation, isDone: () => boolean, events: object = {}): string {
  const reasons = new Set<string>();
  while (!isDone()) {
    watch.step(events);
    for (const name of watch.names) reasons.add(`${name}: ${watch.reason(name)}`);
  }
  return [...reasons].join('\n');
}

export function drainCollectingReasons(watch: CheckedSimulation): string {
  const isDrained = () => watch.runChecker.gridState.reached({ rounds: 1, drain: true });
  return collectReasons(watch, isDrained, { draining: true });
}

/** The policy, except that it also passes each note and step message that it sends to `onMessage`. */
export function recording(policy: Policy, onMessage: (kind: string, body: unknown) => void): Policy {
  return {
    ...policy,
    notes(...args) {
      const notes = policy.notes(...args);
      if (notes !== args[3]) for (const [kind, body] of Object.entries(notes)) onMessage(kind, body);
      return notes;
    },
    *round(...args) {
      const steps = policy.round(...args);
      for (let stepMessages: readonly StepMessage[] = []; ;) {
        const next = steps.next(stepMessages);
        if (next.done) return next.value;
        for (const { body } of next.value.send) onMessage(next.value.step, body);
        stepMessages = yield next.value;
      }
    },
  };
}
