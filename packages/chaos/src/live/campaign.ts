import { setTimeout as sleep } from 'node:timers/promises';
import { at } from '@cellflow/base';
import { RemoteGrid } from '@cellflow/client';
import type { CellId } from '@cellflow/geometry';
import type { RoundRecord, RunChecker, Summary } from '@cellflow/history';
import { Purpose, Random } from '@cellflow/random';
import { FaultPlan, InputError } from '@cellflow/scenario';
import { Audit, type Divergence } from '@cellflow/simulator';
import { Alibis } from './alibis.ts';
import type { Arena } from './arena.ts';
import { drawKinds, type FaultKind, FAULTS } from './faults.ts';
import { RecoveryClock, type RecoveryTimes } from './recovery.ts';
import { Witness } from './witness.ts';

export interface CampaignOptions {
  readonly seconds: number;
  readonly faults: readonly FaultKind[];
  readonly say: (text: string) => void;
}

export interface Verdict {
  readonly runChecker: RunChecker;
  readonly summary: Summary;
  readonly divergence: Divergence | null;
  readonly faults: Readonly<Partial<Record<FaultKind, number>>>;
  readonly recovery: Readonly<Record<string, RecoveryTimes>>;
  /** Deaths that no fault explains. */
  readonly falseDeaths: number;
  readonly dropped: number;
  /** Why the grid did not heal and drain, if it did not. */
  readonly failure: string | null;
  readonly interrupted: boolean;
  /** A jam is no failure: under policy `paper`, crashes may cause one. */
  readonly passed: boolean;
  readonly seconds: number;
}

/** A grid that commits no round for this long, or has not healed after it, is stuck. */
const TIMEOUT_MS = 120_000;
const POLL_EVERY_MS = 50;
/** The traffic gets this many rounds between two faults, on average, if the grid can commit them. */
const ROUNDS_BETWEEN = 6;
const AIM_AT_BUSY = 0.8;

/** Injects seeded faults into a real grid, then heals it, drains it and judges its history. */
export class Campaign {
  readonly #arena: Arena;
  readonly #options: CampaignOptions;
  readonly #counts: Partial<Record<FaultKind, number>> = {};
  readonly #recovery = new RecoveryClock();
  readonly #plan: FaultPlan;
  readonly #abort = new AbortController();
  /** The cells under a fault now, and -1 while the coordinator or the server is. */
  readonly #occupied = new Set<CellId>();
  readonly #alibis = new Alibis();
  readonly #inFlight = new Set<Promise<void>>();
  #dropped = 0;
  #latestRoundMs = performance.now();
  #failure: string | null = null;
  #interrupted = false;

  constructor(arena: Arena, options: CampaignOptions) {
    this.#arena = arena;
    this.#options = options;
    this.#plan = new FaultPlan(arena.folder.scenario);
  }

  /** Stops early. `run` still cleans up, and judges what there is. */
  interrupt(): void {
    this.#interrupted = true;
    this.#abort.abort();
  }

  async run(): Promise<Verdict> {
    const beganMs = performance.now();
    void this.#arena.failed.then((error) => this.#fail(error));
    try {
      await this.#conduct();
    } catch (error) {
      if (error instanceof InputError) throw error;
      this.#fail(error);
    } finally {
      await Promise.all(this.#inFlight);
      await this.#arena.stop();
    }

    const { runChecker, divergence } = await Audit.of(this.#arena.folder);
    const summary = runChecker.summary();
    return {
      runChecker,
      summary,
      divergence,
      faults: this.#counts,
      recovery: this.#recovery.times(),
      falseDeaths: this.#alibis.unexplained,
      dropped: this.#dropped,
      failure: this.#failure,
      interrupted: this.#interrupted,
      passed: this.#failure === null && divergence === null && summary.violations.length === 0,
      seconds: Math.round(performance.now() - beganMs) / 1000,
    };
  }

  #fail(error: unknown): void {
    if (!this.#abort.signal.aborted) this.#failure = error instanceof Error ? error.message : String(error);
    this.#abort.abort();
  }

  async #conduct(): Promise<void> {
    const { folder } = this.#arena;
    const { say } = this.#options;
    say(`Starting ${folder.scenario.floor.cells.length} cells`);
    const grid = await RemoteGrid.connect(await this.#arena.start(this.#abort.signal));
    let witness: Witness | undefined;
    try {
      const journal = await grid.awaitJournal(TIMEOUT_MS);
      witness = new Witness(journal, folder, (record) => this.#saw(record));
      const { gridState } = witness.audit.runChecker;
      this.#latestRoundMs = performance.now();
      // Faults on an empty floor would show little. A scenario with no traffic to wait for gets them all the same.
      await this.#until(
        () => gridState.occupied().length > 0 || gridState.round > 2 * gridState.scenario.floor.cells.length + 10,
      );
      await this.#injectFaults(grid, witness);

      say('Healing');
      await Promise.all(this.#inFlight);
      const healBy = performance.now() + TIMEOUT_MS;
      const healedFrom = gridState.round + 2;
      await this.#until(async () => {
        if (performance.now() > healBy) throw new Error('Some cells never rejoined.');
        const status = await grid.askCoordinator({ command: 'status' });
        this.#dropped = status?.dropped ?? this.#dropped;
        return gridState.round > healedFrom && [...gridState.down].every((cell) => this.#plan.down.has(cell));
      });

      say('Draining');
      let drainsAfter = Infinity;
      await this.#until(async () => {
        drainsAfter = Math.min(drainsAfter, ((await grid.askCoordinator({ command: 'drain' }))?.round ?? Infinity) + 1);
        return gridState.reached({ rounds: drainsAfter, drain: true }) || this.#arena.finished;
      });
    } finally {
      await witness?.stop();
      await grid.close();
    }
  }

  #saw(record: RoundRecord): void {
    const tookMs = performance.now() - this.#latestRoundMs;
    this.#latestRoundMs += tookMs;
    this.#recovery.saw(record);
    if (!record.events.draining) this.#plan.before(record.round);
    const deaths = record.events.fail.filter((cell) => !this.#plan.down.has(cell));
    for (const cell of this.#alibis.committed(deaths, tookMs)) {
      const { name } = at(this.#arena.folder.scenario.floor.cells, cell);
      this.#options.say(`round ${record.round}: ${name} was taken for dead, and no fault explains it`);
    }
  }

  async #until(condition: () => boolean | Promise<boolean>): Promise<void> {
    while (!(await condition())) {
      if (performance.now() - this.#latestRoundMs > TIMEOUT_MS) throw new Error('The grid stopped committing rounds.');
      await sleep(POLL_EVERY_MS, null, { signal: this.#abort.signal });
    }
  }

  async #injectFaults(grid: RemoteGrid, witness: Witness): Promise<void> {
    const { gridState } = witness.audit.runChecker;
    const { floor, seed } = gridState.scenario;
    const kinds = drawKinds(this.#options.faults, new Random(seed, Purpose.chaos));
    const endMs = performance.now() + 1000 * this.#options.seconds;
    const mostAtOnce = Math.max(1, Math.min(4, Math.floor(floor.cells.length / 3)));

    for (let number = 1; performance.now() < endMs; number++) {
      // A stream for each fault, so that the draws of one do not depend on how the ones before it went.
      const random = new Random(seed, Purpose.chaos, number);
      const kind = kinds.next().value;
      const notBefore = {
        round: gridState.round + random.integer(0, 2 * ROUNDS_BETWEEN),
        ms: performance.now() + 1000,
      };
      const isFree = (cell: CellId): boolean => !this.#occupied.has(cell) && !gridState.down.has(cell);
      await this.#until(
        () =>
          performance.now() >= endMs ||
          ((gridState.round >= notBefore.round || performance.now() >= notBefore.ms) &&
            this.#occupied.size < mostAtOnce &&
            !(FAULTS[kind].takes === 'grid' && this.#occupied.has(-1)) &&
            floor.cells.some((_, cell) => isFree(cell))),
      );
      if (performance.now() >= endMs) return;

      const busy = random.chance(AIM_AT_BUSY) ? witness.busyCells().filter(isFree) : [];
      const cell = random.pick(busy.length > 0 ? busy : [...floor.cells.keys()].filter(isFree));
      this.#options.say(
        `round ${gridState.round}: ${kind}${FAULTS[kind].takes === 'grid' ? '' : ` ${at(floor.cells, cell).name}`}`,
      );
      const done = this.#strike(kind, cell, grid, witness, random).catch((error: unknown) => this.#fail(error));
      this.#inFlight.add(done);
      void done.then(() => this.#inFlight.delete(done));
    }
  }

  async #strike(kind: FaultKind, cell: CellId, grid: RemoteGrid, witness: Witness, random: Random): Promise<void> {
    const { takes, inject, lastsMs } = FAULTS[kind];
    const place = takes === 'grid' ? -1 : cell;
    if (takes !== 'none') this.#occupied.add(place);
    const healed = takes === 'cell' ? this.#alibis.struck(cell) : null;
    const duration = lastsMs(random);
    const sinceMs = performance.now();
    if (kind === 'kill') this.#recovery.cellKilled(cell, sinceMs);
    const heal = await inject({ arena: this.#arena, grid, cell, random });
    if (heal) this.#counts[kind] = (this.#counts[kind] ?? 0) + 1;
    if (takes === 'grid') {
      await sleep(2 * POLL_EVERY_MS);
      this.#recovery.serviceKilled(kind, sinceMs, witness.audit.runChecker.gridState.round);
    }
    await sleep(duration, null, { signal: this.#abort.signal });
    await heal?.();
    healed?.();
    if (takes !== 'none') this.#occupied.delete(place);
  }
}
