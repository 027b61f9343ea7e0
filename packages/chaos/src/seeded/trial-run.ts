/**
 * The seeded fault simulation: the real cell actors and coordinator, on a bus, a clock and a journal that misbehave.
 * First a storm, then a calm in which the grid must heal and drain. The seed fixes all of it.
 */
import { at } from '@cellflow/base';
import type { Summary } from '@cellflow/history';
import { buildCells, policies } from '@cellflow/protocol';
import { Purpose, Random } from '@cellflow/random';
import { Codec, COORDINATOR, DEFAULT_TIMING, type NodeId, runIdOf, type Timing } from '@cellflow/runtime';
import { FaultPlan, type Scenario } from '@cellflow/scenario';
import { Audit } from '@cellflow/simulator';
import { CellResident } from './cell-resident.ts';
import { Client } from './client.ts';
import { CoordinatorResident } from './coordinator-resident.ts';
import { drawScenario } from './small-scenario.ts';
import { CALM, drawWeather } from './weather.ts';
import { type Resident, World } from './world.ts';

export interface SeededResult {
  /** What went wrong; empty if nothing did. A jam under `paper` is not among these. */
  readonly problems: readonly string[];
  readonly summary: Summary;
  readonly faults: Readonly<Record<string, number>>;
  readonly policy: string;
}

const TIMING: Timing = {
  ...DEFAULT_TIMING,
  periodMs: 50,
  suspectAfterMs: 600,
  reconnectWithinMs: 600,
  fullSyncIntervalMs: 400,
  startAfterMs: 500,
  checkpointEveryRounds: 20,
};
const STORM_ROUNDS = 80;
const STORM_MS = 60_000;
const CALM_MS = 120_000;
const LONGEST_FAULT_MS = 1500;

class TrialRun {
  readonly scenario: Scenario;
  readonly world: World;
  readonly client: Client;
  readonly #start: (node: NodeId) => Resident;
  #storming = true;
  #finished = false;

  constructor(seed: number) {
    const random = new Random(seed, Purpose.chaos);
    const scenario = (this.scenario = drawScenario(random, seed));
    const policy = policies[scenario.policy];
    const cells = buildCells(scenario);
    const world = (this.world = new World(random, random.chance(0.15) ? new Codec(runIdOf(scenario), policy) : null));
    this.client = new Client(world);
    this.#start = (node): Resident => {
      if (node === COORDINATOR) return new CoordinatorResident(world, scenario, TIMING);
      const plan = new FaultPlan(scenario, [node]);
      return new CellResident(world, at(cells, node), policy, (round) => plan.hasDown(node, round));
    };
    world.onDeath = (dead): void => {
      this.#finished ||= dead instanceof CoordinatorResident && dead.finished;
      world.timeline.after(random.integer(0, random.pick([20, LONGEST_FAULT_MS])), () => {
        if (![...world.residents].some(({ node }) => node === dead.node)) this.#start(dead.node);
      });
    };
    for (const node of [COORDINATOR, ...cells.keys()])
      world.timeline.after(random.integer(0, 100), () => this.#start(node));
  }

  /** Null if the grid healed and drained. */
  play(): string | null {
    const { timeline, journal, random } = this.world;
    this.world.weather = drawWeather(random);
    this.#strikeLater();
    if (random.chance(0.5))
      this.client.start(
        () => this.#coordinators(),
        () => this.#storming,
      );
    timeline.runUntil(() => journal.records.length >= STORM_ROUNDS, STORM_MS);

    this.#storming = false;
    this.world.weather = CALM;
    // What is still in flight, paused or cut off may yet cost a cell its life. The grid must be whole after that.
    const quietFromMs = timeline.nowMs + 2 * LONGEST_FAULT_MS;
    const plan = new FaultPlan(this.scenario);
    const down = new Set<number>();
    let seen = 0;
    const healed = (): boolean => {
      if (seen === journal.records.length) return false;
      for (const { events } of journal.records.slice(seen)) {
        for (const cell of events.fail) down.add(cell);
        for (const cell of events.recover) down.delete(cell);
      }
      seen = journal.records.length;
      return timeline.nowMs >= quietFromMs && [...down].every((cell) => plan.hasDown(cell, seen));
    };
    if (!timeline.runUntil(healed, timeline.nowMs + CALM_MS)) return 'the grid did not heal';
    this.#drain();
    return timeline.runUntil(() => this.#finished, timeline.nowMs + CALM_MS) ? null : 'the drain did not end';
  }

  #coordinators(): CoordinatorResident[] {
    return [...this.world.residents].filter((resident) => resident instanceof CoordinatorResident);
  }

  #drain(): void {
    for (const coordinator of this.#coordinators())
      coordinator.dispatch({ type: 'request', request: { command: 'drain' } });
    this.world.timeline.after(500, () => this.#drain());
  }

  #strikeLater(): void {
    this.world.timeline.after(this.world.random.integer(50, 900), () => {
      if (!this.#storming) return;
      if (this.world.residents.size > 0) this.#strike();
      this.#strikeLater();
    });
  }

  #strike(): void {
    const { world } = this;
    const { random, timeline, residents } = world;
    const victim = random.pick([...residents]);
    const forMs = random.integer(10, LONGEST_FAULT_MS);
    const kind = random.pick([
      'kill',
      'kill',
      'pause',
      'partition',
      'twin',
      'rival',
      'server',
      'scramble',
      'malformed',
    ] as const);
    world.count(kind);
    if (kind === 'kill') victim.die();
    if (kind === 'pause') victim.pausedUntilMs = timeline.nowMs + forMs;
    if (kind === 'twin') this.#start(victim.node);
    if (kind === 'rival') this.#start(COORDINATOR);
    if (kind === 'malformed') victim.later(0, () => victim.receive({ type: 'malformed' }));
    if (kind === 'partition') victim.cutOffUntilMs = timeline.nowMs + forMs;
    if (kind === 'server') world.serverDownUntilMs = timeline.nowMs + forMs;
    for (const cutOff of kind === 'server' ? residents : kind === 'partition' ? [victim] : [])
      cutOff.later(forMs, () => cutOff.reconnected());
    if (kind !== 'scramble') return;
    const request = {
      command: 'scramble' as const,
      cells: [...this.scenario.floor.cells.keys()].filter(() => random.chance(0.5)),
    };
    for (const coordinator of this.#coordinators())
      coordinator.later(0, () => coordinator.dispatch({ type: 'request', request }));
  }
}

export function runSeed(seed: number): SeededResult {
  const run = new TrialRun(seed);
  const audit = new Audit(run.scenario);
  const problems: string[] = [];
  const attempt = (work: () => string | null): void => {
    try {
      const problem = work();
      if (problem !== null) problems.push(problem);
    } catch (error) {
      problems.push((error as Error).stack ?? String(error));
    }
  };
  attempt(() => run.play());
  attempt(() => run.client.complaint());
  attempt(() => {
    for (const record of run.world.journal.records) audit.add(record);
    return audit.divergence && `the replay differs in round ${audit.divergence.round}, at ${audit.divergence.cell}`;
  });
  const summary = audit.runChecker.summary();
  problems.push(
    ...summary.violations.map(({ invariant, round, message }) => `invariant ${invariant}, round ${round}: ${message}`),
  );
  return { problems, summary, faults: run.world.faults, policy: run.scenario.policy };
}
