import { setTimeout as sleep } from 'node:timers/promises';
import { at } from '@cellflow/base';
import { RemoteGrid } from '@cellflow/client';
import type { CellId } from '@cellflow/geometry';
import type { RoundRecord, RunChecker, Summary } from '@cellflow/history';
import { Purpose, Random } from '@cellflow/random';
import { FaultPlan, InputError, PolicyError } from '@cellflow/scenario';
import { Audit, type Divergence } from '@cellflow/simulator';
import { ExpectedFailures } from './expected-failures.ts';
import { drawKinds, type FaultKind, FAULTS } from './faults.ts';
import { OnlineChecker } from './online-checker.ts';
import { RecoveryTimer, type RecoveryTimes } from './recovery-timer.ts';
import type { TestCluster } from './test-cluster.ts';

export interface CampaignOptions {
  /** How long to inject faults. */
  readonly seconds: number;
  readonly faults: readonly FaultKind[];
  /** Receives progress lines. */
  readonly log: (text: string) => void;
}

export interface Verdict {
  readonly runChecker: RunChecker;
  readonly summary: Summary;
  /** Where the replay first differs from the history, or null if it agrees. */
  readonly divergence: Divergence | null;
  /** How many faults of each kind were injected. */
  readonly faults: Readonly<Partial<Record<FaultKind, number>>>;
  readonly recovery: Readonly<Record<string, RecoveryTimes>>;
  /** The number of times a cell was declared dead with no injected fault to explain it. */
  readonly falseDeaths: number;
  /** The number of messages dropped since the coordinator last started. */
  readonly dropped: number;
  /** Why the grid failed to heal and drain, or null if it did not fail. */
  readonly failure: string | null;
  readonly interrupted: boolean;
  /** A jam does not fail the campaign, because crashes can leave entities in a position that a policy cannot clear. */
  readonly passed: boolean;
  readonly seconds: number;
}

/** The campaign fails if the grid commits no round for this long, or takes longer than this to heal. */
const TIMEOUT_MS = 120_000;
const POLL_INTERVAL_MS = 50;
/** The mean number of rounds between two faults. The wait ends after a second if the grid is too slow for that. */
const MEAN_ROUNDS_BETWEEN_FAULTS = 6;
/** The probability that a fault targets one of `OnlineChecker.busyCells`, and not just any cell. */
const BUSY_TARGET_PROBABILITY = 0.8;

/** What a fault occupies until it is healed: its cell's process, by the first cell of that, or one of the scopes that cover the whole grid. */
type Occupied = CellId | 'grid' | 'policy';

/** Injects seeded faults into a real grid, then heals the grid, drains it and checks its history. */
export class Campaign {
  readonly #cluster: TestCluster;
  readonly #options: CampaignOptions;
  readonly #counts: Partial<Record<FaultKind, number>> = {};
  readonly #recovery = new RecoveryTimer();
  readonly #plan: FaultPlan;
  readonly #controller = new AbortController();
  readonly #faulted = new Set<Occupied>();
  readonly #expectedFailures = new ExpectedFailures();
  readonly #inFlight = new Set<Promise<void>>();
  #dropped = 0;
  #latestRoundMs = performance.now();
  #failure: string | null = null;
  /** A mistake of the user's policy is bad input, and no verdict on the grid. */
  #policyError: PolicyError | null = null;
  #interrupted = false;

  constructor(cluster: TestCluster, options: CampaignOptions) {
    this.#cluster = cluster;
    this.#options = options;
    this.#plan = new FaultPlan(cluster.folder.scenario);
  }

  /** Ends the campaign early. `run` still cleans up, and checks the history so far. */
  interrupt(): void {
    this.#interrupted = true;
    this.#controller.abort();
  }

  async run(): Promise<Verdict> {
    const startedMs = performance.now();
    void this.#cluster.failed.then((error) => this.#fail(error));
    try {
      await this.#runPhases();
    } catch (error) {
      if (error instanceof InputError) throw error;
      this.#fail(error);
    } finally {
      await Promise.all(this.#inFlight);
      await this.#cluster.stop();
    }

    if (this.#policyError) throw this.#policyError;
    const { runChecker, divergence } = await Audit.of(this.#cluster.folder);
    const summary = runChecker.summary();
    return {
      runChecker,
      summary,
      divergence,
      faults: this.#counts,
      recovery: this.#recovery.times(),
      falseDeaths: this.#expectedFailures.unexplained,
      dropped: this.#dropped,
      failure: this.#failure,
      interrupted: this.#interrupted,
      passed: this.#failure === null && divergence === null && summary.violations.length === 0,
      seconds: Math.round(performance.now() - startedMs) / 1000,
    };
  }

  #fail(error: unknown): void {
    if (error instanceof PolicyError) this.#policyError ??= error;
    if (!this.#controller.signal.aborted) this.#failure = error instanceof Error ? error.message : String(error);
    this.#controller.abort();
  }

  async #runPhases(): Promise<void> {
    const { folder } = this.#cluster;
    const { log } = this.#options;
    log(`Starting ${folder.scenario.floor.cells.length} cells`);
    const grid = await RemoteGrid.connect(await this.#cluster.start(this.#controller.signal));
    let checker: OnlineChecker | undefined;
    try {
      const journal = await grid.awaitJournal(TIMEOUT_MS);
      checker = new OnlineChecker(
        journal,
        folder,
        (record) => this.#onRound(record),
        (error) => this.#fail(error),
      );
      const { gridState } = checker.audit.runChecker;
      this.#latestRoundMs = performance.now();
      // Wait for traffic, because faults on an empty floor test little. The round limit covers idle scenarios.
      await this.#waitUntil(
        () => gridState.occupied().length > 0 || gridState.round > 2 * gridState.scenario.floor.cells.length + 10,
      );
      await this.#injectFaults(grid, checker);

      log('Healing');
      await Promise.all(this.#inFlight);
      const healDeadlineMs = performance.now() + TIMEOUT_MS;
      const minHealedRound = gridState.round + 3;
      await this.#waitUntil(async () => {
        if (performance.now() > healDeadlineMs) throw new Error('Some cells never rejoined.');
        const status = await grid.askCoordinator({ command: 'status' });
        this.#dropped = status?.dropped ?? this.#dropped;
        return gridState.round >= minHealedRound && [...gridState.down].every((cell) => this.#plan.down.has(cell));
      });

      log('Draining');
      let drainAfterRound = Infinity;
      await this.#waitUntil(async () => {
        // The request is repeated on every poll, in case it was lost or the coordinator has restarted.
        const status = await grid.askCoordinator({ command: 'drain' });
        if (status) drainAfterRound = Math.min(drainAfterRound, status.round + 1);
        return gridState.reached({ rounds: drainAfterRound, drain: true }) || this.#cluster.finished;
      });
    } finally {
      await checker?.stop();
      await grid.close();
    }
  }

  #onRound(record: RoundRecord): void {
    const elapsedMs = performance.now() - this.#latestRoundMs;
    this.#latestRoundMs += elapsedMs;
    this.#recovery.onRound(record);
    if (!record.events.draining) this.#plan.before(record.round);
    // Deaths that the scenario itself schedules are never false.
    const deaths = record.events.fail.filter((cell) => !this.#plan.down.has(cell));
    for (const cell of this.#expectedFailures.committed(deaths, elapsedMs)) {
      const { name } = at(this.#cluster.folder.scenario.floor.cells, cell);
      this.#options.log(`round ${record.round}: ${name} was declared dead, and no fault explains it`);
    }
  }

  /** Polls until the condition holds. Throws if the grid is stuck or the campaign is aborted. */
  async #waitUntil(condition: () => boolean | Promise<boolean>): Promise<void> {
    while (!(await condition())) {
      if (performance.now() - this.#latestRoundMs > TIMEOUT_MS) throw new Error('The grid stopped committing rounds.');
      await sleep(POLL_INTERVAL_MS, null, { signal: this.#controller.signal });
    }
  }

  async #injectFaults(grid: RemoteGrid, checker: OnlineChecker): Promise<void> {
    const { gridState } = checker.audit.runChecker;
    const { floor, seed } = gridState.scenario;
    const kinds = drawKinds(this.#options.faults, new Random(seed, Purpose.chaos));
    const endMs = performance.now() + 1000 * this.#options.seconds;
    const maxConcurrent = Math.max(1, Math.min(4, Math.floor(floor.cells.length / 3)));

    for (let number = 1; performance.now() < endMs; number++) {
      // Each fault has its own random stream, so that its draws do not depend on how earlier faults turned out.
      const random = new Random(seed, Purpose.chaos, number);
      const kind = kinds.next().value;
      const notBefore = {
        round: gridState.round + random.integer(0, 2 * MEAN_ROUNDS_BETWEEN_FAULTS),
        ms: performance.now() + 1000,
      };
      const isFree = (cell: CellId): boolean => !this.#faulted.has(this.#processOf(cell)) && !gridState.down.has(cell);
      const isDue = (): boolean => gridState.round >= notBefore.round || performance.now() >= notBefore.ms;
      const { scope } = FAULTS[kind];
      const isGridWide = scope === 'grid' || scope === 'policy';
      const canInject = (): boolean =>
        this.#faulted.size < maxConcurrent &&
        !(isGridWide && this.#faulted.has(scope)) &&
        floor.cells.some((_, cell) => isFree(cell));
      await this.#waitUntil(() => performance.now() >= endMs || (isDue() && canInject()));
      if (performance.now() >= endMs) return;

      const busy = random.chance(BUSY_TARGET_PROBABILITY) ? checker.busyCells().filter(isFree) : [];
      const cell = random.pick(busy.length > 0 ? busy : [...floor.cells.keys()].filter(isFree));
      this.#options.log(`round ${gridState.round}: ${kind}${isGridWide ? '' : ` ${at(floor.cells, cell).name}`}`);
      const done = this.#runFault(kind, cell, grid, checker, random).catch((error: unknown) => this.#fail(error));
      this.#inFlight.add(done);
      void done.then(() => this.#inFlight.delete(done));
    }
  }

  #processOf(cell: CellId): Occupied {
    return at(this.#cluster.shardOf(cell), 0);
  }

  /** Injects one fault, waits for its duration, and heals it. */
  async #runFault(
    kind: FaultKind,
    cell: CellId,
    grid: RemoteGrid,
    checker: OnlineChecker,
    random: Random,
  ): Promise<void> {
    const { scope, inject, durationMs } = FAULTS[kind];
    const target = scope === 'grid' || scope === 'policy' ? scope : this.#processOf(cell);
    if (scope !== 'none') this.#faulted.add(target);
    const victims = scope === 'cell' ? this.#cluster.shardOf(cell) : [];
    const healMarks = victims.map((victim) => this.#expectedFailures.injected(victim));
    const duration = durationMs(random);
    const sinceMs = performance.now();
    if (kind === 'kill') this.#recovery.cellKilled(cell, sinceMs);
    const heal = await inject({ cluster: this.#cluster, grid, cell, random });
    this.#counts[kind] = (this.#counts[kind] ?? 0) + 1;
    if (scope === 'grid') {
      await sleep(2 * POLL_INTERVAL_MS);
      this.#recovery.serviceKilled(kind, sinceMs, checker.audit.runChecker.gridState.round);
    }
    await sleep(duration, null, { signal: this.#controller.signal });
    await heal();
    for (const markHealed of healMarks) markHealed();
    if (scope !== 'none') this.#faulted.delete(target);
  }
}
