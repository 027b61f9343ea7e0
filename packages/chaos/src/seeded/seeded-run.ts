/**
 * The seeded fault simulation. It runs the real cell actors and coordinator on a simulated bus, clock and journal. A
 * fault phase is followed by a recovery phase without faults, in which the grid must heal and drain. The seed
 * determines the entire run.
 */
import type { Summary } from '@cellflow/history';
import { buildCells, type Cell } from '@cellflow/protocol';
import { Purpose, Random } from '@cellflow/random';
import { Codec, COORDINATOR, DEFAULT_TIMING, type NodeId, runIdOf, type Timing } from '@cellflow/runtime';
import { FaultPlan, type LoadedPolicy, type PolicyName, type Scenario } from '@cellflow/scenario';
import { Audit } from '@cellflow/simulator';
import { drawFaultRates, NO_FAULTS } from './fault-rates.ts';
import { drawScenario, drawShards } from './random-scenario.ts';
import { SimClient } from './sim-client.ts';
import { SimCoordinator } from './sim-coordinator.ts';
import { SimEnvironment } from './sim-environment.ts';
import { SimOperator } from './sim-operator.ts';
import type { SimProcess } from './sim-process.ts';
import { SimShard } from './sim-shard.ts';

export interface SeededResult {
  /** Empty if the run passed. A jam does not count as a problem, because some floors have no room to clear one. */
  readonly problems: readonly string[];
  readonly summary: Summary;
  readonly faults: Readonly<Record<string, number>>;
  readonly policy: string;
  /** Whether some process ran several cells. */
  readonly isPacked: boolean;
}

const TIMING: Timing = {
  ...DEFAULT_TIMING,
  periodMs: 50,
  suspectAfterMs: 600,
  minSuspectAfterMs: 150,
  takeoverWaitMs: 600,
  reconnectWithinMs: 600,
  fullSyncIntervalMs: 400,
  startAfterMs: 500,
  checkpointEveryRounds: 20,
};
const FAULT_PHASE_ROUNDS = 80;
const FAULT_PHASE_TIMEOUT_MS = 60_000;
const RECOVERY_TIMEOUT_MS = 120_000;
const MAX_FAULT_MS = 1500;
const ANY_DRAIN = { rounds: 0, drain: true };

class SeededRun {
  readonly scenario: Scenario;
  readonly env: SimEnvironment;
  readonly client: SimClient;
  readonly operator: SimOperator;
  /** The cells of each process, by the id of the first. */
  readonly shards: ReadonlyMap<NodeId, readonly Cell[]>;
  readonly #startProcess: (role: NodeId) => SimProcess;
  #inFaultPhase = true;
  #finished = false;

  constructor(seed: number, policy?: PolicyName | LoadedPolicy) {
    const random = new Random(seed, Purpose.chaos);
    const scenario = (this.scenario = drawScenario(random, seed, policy));
    this.shards = drawShards(buildCells(scenario), seed);
    const codec = random.chance(0.15) ? new Codec(runIdOf(scenario)) : null;
    const env = (this.env = new SimEnvironment(random, codec));
    this.client = new SimClient(env);
    this.operator = new SimOperator(env, scenario, () => this.#coordinators());
    this.#startProcess = (role): SimProcess => {
      const cells = this.shards.get(role);
      if (!cells) return new SimCoordinator(env, scenario, TIMING);
      const plan = new FaultPlan(
        scenario,
        cells.map(({ id }) => id),
      );
      return new SimShard(env, {
        cells,
        plannedDown: plan.hasDown.bind(plan),
        userPolicy: scenario.loadedPolicy?.policy,
      });
    };
    // Restart each process that dies, after a random delay, unless another process already has its role.
    env.onDeath = (dead): void => {
      this.#finished ||= dead instanceof SimCoordinator && dead.finished;
      env.eventQueue.after(random.integer(0, random.pick([20, MAX_FAULT_MS])), () => {
        if (![...env.processes].some(({ role }) => role === dead.role)) this.#startProcess(dead.role);
      });
    };
    for (const role of [COORDINATOR, ...this.shards.keys()])
      env.eventQueue.after(random.integer(0, 100), () => this.#startProcess(role));
  }

  /** Runs both phases. Returns null if the grid healed and drained, and otherwise describes what failed. */
  execute(): string | null {
    const { eventQueue, journal, random } = this.env;
    this.env.faultRates = drawFaultRates(random);
    this.#scheduleFault();
    if (random.chance(0.5))
      this.client.start(
        () => this.#coordinators(),
        () => this.#inFaultPhase,
      );
    eventQueue.runUntil(() => journal.records.length >= FAULT_PHASE_ROUNDS, FAULT_PHASE_TIMEOUT_MS);

    this.#inFaultPhase = false;
    this.env.faultRates = NO_FAULTS;
    // Delayed messages, pauses and partitions that are still in effect may yet get a cell declared dead. Once they are
    // over, the only cells down must be those that the scenario has down.
    const faultsOverAtMs = eventQueue.nowMs + 2 * MAX_FAULT_MS;
    const plan = new FaultPlan(this.scenario);
    const down = new Set<number>();
    let roundsSeen = 0;
    const healed = (): boolean => {
      if (roundsSeen === journal.records.length) return false;
      for (const { events } of journal.records.slice(roundsSeen)) {
        for (const cell of events.fail) down.add(cell);
        for (const cell of events.recover) down.delete(cell);
      }
      roundsSeen = journal.records.length;
      return eventQueue.nowMs >= faultsOverAtMs && [...down].every((cell) => plan.hasDown(cell, roundsSeen));
    };
    if (!eventQueue.runUntil(healed, eventQueue.nowMs + RECOVERY_TIMEOUT_MS)) return 'the grid did not heal';
    const isIdle = (): boolean => this.operator.isDone;
    if (!eventQueue.runUntil(isIdle, eventQueue.nowMs + RECOVERY_TIMEOUT_MS)) return 'an action was never acknowledged';
    this.#drain();
    return eventQueue.runUntil(() => this.#finished, eventQueue.nowMs + RECOVERY_TIMEOUT_MS)
      ? null
      : 'the drain did not end';
  }

  #coordinators(): SimCoordinator[] {
    return [...this.env.processes].filter((simProcess) => simProcess instanceof SimCoordinator);
  }

  /**
   * Repeats the request until it is acknowledged, and then perhaps kills the coordinator. Its successor must finish the
   * drain unasked.
   */
  #drain(): void {
    const { eventQueue, journal, random } = this.env;
    let isAcknowledged = false;
    const send = (): void => {
      for (const coordinator of this.#coordinators()) {
        const acknowledge = (): void => {
          if (isAcknowledged) return;
          isAcknowledged = true;
          if (random.chance(0.5) && !journal.recover(this.scenario).gridState.reached(ANY_DRAIN)) coordinator.die();
        };
        coordinator.dispatch({ type: 'request', request: { command: 'drain' }, acknowledge });
      }
      eventQueue.after(500, () => isAcknowledged || send());
    };
    send();
  }

  #scheduleFault(): void {
    this.env.eventQueue.after(this.env.random.integer(50, 900), () => {
      if (!this.#inFaultPhase) return;
      if (this.env.processes.size > 0) this.#injectFault();
      this.#scheduleFault();
    });
  }

  #injectFault(): void {
    const { env } = this;
    const { random, eventQueue, processes } = env;
    const victim = random.pick([...processes]);
    const durationMs = random.integer(10, MAX_FAULT_MS);
    const kind = random.pick([
      'kill',
      'kill',
      'pause',
      'partition',
      'duplicate',
      'secondCoordinator',
      'server',
      'refusal',
      'action',
      'action',
      'action',
      'malformed',
    ] as const);
    env.countFault(kind);
    switch (kind) {
      case 'kill':
        victim.die();
        break;
      case 'pause':
        victim.pausedUntilMs = eventQueue.nowMs + durationMs;
        break;
      case 'partition':
        victim.partitionedUntilMs = eventQueue.nowMs + durationMs;
        victim.schedule(durationMs, () => victim.reconnected());
        break;
      case 'duplicate':
        this.#startProcess(victim.role);
        break;
      case 'secondCoordinator':
        this.#startProcess(COORDINATOR);
        break;
      case 'server':
        env.serverDownUntilMs = eventQueue.nowMs + durationMs;
        for (const each of processes) each.schedule(durationMs, () => each.reconnected());
        break;
      case 'refusal':
        env.refusingUntilMs = eventQueue.nowMs + durationMs;
        break;
      case 'action':
        this.operator.act(durationMs);
        break;
      case 'malformed':
        victim.schedule(0, () => victim.receive({ type: 'malformed' }));
    }
  }
}

/** Without `policy`, the seed draws one. Which one it draws changes when a policy is added. */
export function runSeed(seed: number, policy?: PolicyName | LoadedPolicy): SeededResult {
  const run = new SeededRun(seed, policy);
  const audit = new Audit(run.scenario);
  const { problems } = run.env;
  const check = (work: () => string | null): void => {
    try {
      const problem = work();
      if (problem !== null) problems.push(problem);
    } catch (error) {
      problems.push((error as Error).stack ?? String(error));
    }
  };
  check(() => run.execute());
  check(() => run.client.findProblem());
  check(() => run.operator.findProblem());
  check(() => {
    for (const record of run.env.journal.records) audit.add(record);
    return audit.divergence && `the replay differs in round ${audit.divergence.round}, at ${audit.divergence.cell}`;
  });
  const summary = audit.runChecker.summary();
  problems.push(
    ...summary.violations.map(({ invariant, round, message }) => `invariant ${invariant}, round ${round}: ${message}`),
  );
  const isPacked = run.shards.size < run.scenario.floor.cells.length;
  return { problems, summary, faults: run.env.faults, policy: run.scenario.policy, isPacked };
}
