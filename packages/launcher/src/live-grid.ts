import { EventEmitter } from 'node:events';
import { closeSync, openSync } from 'node:fs';
import { join } from 'node:path';
import type { Problem } from '@cellflow/diagnosis';
import type { CellId } from '@cellflow/geometry';
import { lockFolder, type RunChecker, type RunFolder, toStoredScenario } from '@cellflow/history';
import {
  type BusAddress,
  type Connection,
  connectOrExplain,
  DEFAULT_GRID,
  DEFAULT_TIMING,
  youngGenerationFor,
} from '@cellflow/runtime';
import { InputError, PolicyError } from '@cellflow/scenario';
import { CellProcesses, type ShardPlan } from './cell-processes.ts';
import { cellPrograms, describeCellExit } from './cell-program.ts';
import { Child, type Program, WITHOUT_EXTRA_CERTIFICATES } from './child.ts';
import { codeCacheIn, removeLiveFiles, writeConnection, writeProcesses } from './live-files.ts';
import { CoordinatorProcess } from './coordinator-process.ts';
import { HistoryRecorder } from './history-recorder.ts';
import { serveLauncherRequests } from './launcher-requests.ts';
import { leavesNothingToKeep } from './live-folder.ts';
import type { LiveGridEvents, LiveGridOptions, WaitUntil } from './live-grid-options.ts';
import { openJournal } from './open-journal.ts';
import { PrivateServer } from './private-server.ts';
import { RunProblems } from './run-problems.ts';

const LOG = 'log.jsonl';

/**
 * The launcher. It runs the NATS server, the coordinator and the cells as processes on this host, and records the run
 * in a folder.
 */
export class LiveGrid extends EventEmitter<LiveGridEvents> {
  readonly folder: RunFolder;
  readonly #options: LiveGridOptions;
  readonly #recorder: HistoryRecorder;
  readonly #notify = (text: string): void => void this.emit('notice', text);
  readonly #problems = new RunProblems(this.#notify);
  /** Run in reverse order at shutdown. */
  readonly #cleanups: ((hasFailed: boolean) => unknown)[] = [];
  readonly #duplicates = new Set<Child>();
  /** Resolves when the run should shut down, with the error that caused that, if any. */
  readonly #ended: Promise<Error | null>;
  #end: (failure: Error | null) => void = () => undefined;
  #stopping = false;
  /** Kept apart from `#ended`, because the last round may commit without the cell before its exit is noticed. */
  #policyError: PolicyError | null = null;
  #connection: Connection | null = null;
  #server: PrivateServer | null = null;
  #cells: CellProcesses | null = null;
  #coordinator: CoordinatorProcess | null = null;
  /** processes.json is first written when all cells have started, and then on every change. */
  #allStarted = false;

  constructor(folder: RunFolder, options: LiveGridOptions) {
    super();
    this.folder = folder;
    this.#options = options;
    this.#recorder = new HistoryRecorder(
      folder,
      (record, frame) => this.emit('record', record, frame),
      (problems) => this.#problems.update('recorder', problems),
    );
    this.#ended = new Promise((resolve) => {
      this.#end = (failure): void => {
        this.#stopping = true;
        // Once cells have started, even a temporary run folder must be kept.
        resolve(this.#cells && leavesNothingToKeep(failure) ? new Error(failure.message) : failure);
      };
    });
  }

  get runChecker(): RunChecker {
    return this.#recorder.runChecker;
  }

  /** What keeps rounds from committing, or from being recorded. */
  get problems(): readonly Problem[] {
    return this.#problems.current;
  }

  /** Null until the server is up. */
  get connection(): Connection | null {
    return this.#connection;
  }

  /** The ids of the live processes, keyed by cell name, `coordinator` and `nats`. */
  pids(): Record<string, number | undefined> {
    return {
      ...Object.fromEntries(this.#cells?.pids() ?? []),
      coordinator: this.#coordinator?.pid,
      nats: this.#server?.pid,
    };
  }

  /**
   * Runs until the stop condition is met or `stop` is called. When the promise settles, every process has exited and
   * the run folder is complete. It rejects if the run is stopped while it has a problem.
   */
  async run(): Promise<void> {
    await this.#start().catch((error: unknown) => this.#end(error as Error));
    const failure = await this.#ended;
    const hasProblems = this.#problems.current.length > 0;
    let cleanupFailure: Error | null = null;
    for (const cleanup of this.#cleanups.reverse()) {
      try {
        await cleanup(failure !== null || hasProblems);
      } catch (error) {
        cleanupFailure ??= error as Error;
      }
    }
    const error =
      failure ??
      this.#policyError ??
      this.#problems.failure(this.runChecker.gridState.round, this.folder.path) ??
      cleanupFailure;
    if (error) throw error;
  }

  stop(): void {
    this.#end(null);
  }

  /** Kills the cell's process. Returns false if it was already dead. */
  async kill(cell: CellId): Promise<boolean> {
    return (await this.#cells?.kill(cell)) ?? false;
  }

  /** Starts a process for the cell. Returns false if it already has one. */
  async revive(cell: CellId): Promise<boolean> {
    return (await this.#cells?.revive(cell)) ?? false;
  }

  /** Starts a duplicate process for a cell, which the coordinator will reject. It is killed when the grid stops. */
  startDuplicate(cell: CellId): Child | undefined {
    const child = this.#stopping ? undefined : this.#cells?.startDuplicate(cell);
    if (child) this.#duplicates.add(child);
    void child?.exited.then(() => this.#duplicates.delete(child));
    return child;
  }

  async #start(): Promise<void> {
    const { path } = this.folder;
    const unlock = await lockFolder(path);
    if (!unlock) throw new InputError(`A grid is already running on ${path}. Stop it first, or choose another folder.`);
    removeLiveFiles(path);
    const log = openSync(join(path, LOG), 'a');
    this.#cleanups.push(
      unlock,
      () => closeSync(log),
      () => removeLiveFiles(path),
    );

    const address = this.#options.address ?? (await this.#startServer(log));
    const connection = { address, grid: this.#options.grid ?? DEFAULT_GRID };
    const bus = await connectOrExplain(address, { name: 'launcher', wait: false });
    this.#cleanups.push(() => bus.close());
    const streamOptions = { replicas: this.#options.replicas, notify: this.#notify };
    const journal = await openJournal(bus, connection.grid, this.folder.scenario, streamOptions);
    const round = await this.#recorder.resume(journal);
    if (round > 0) this.#notify(`resuming after round ${round}; progress shows once the past has been read`);
    this.#cleanups.push(() => this.#emitAndWait((waitUntil) => this.emit('closing', waitUntil)));
    this.#recorder
      .follow(journal, this.#options.timing?.keepRounds ?? DEFAULT_TIMING.keepRounds)
      .catch((error: unknown) => this.#end(error as Error));
    this.#cleanups.push((hasFailed) => this.#recorder.stop({ hasFailed }));
    this.#connection = connection;
    writeConnection(path, connection);
    await this.#emitAndWait((waitUntil) => this.emit('connected', connection, waitUntil));
    if (this.#stopping) return;

    const cells = this.#createCells(connection, log);
    this.#cleanups.push(
      () => Promise.all([cells.stop(), ...Array.from(this.#duplicates, (duplicate) => duplicate.kill())]),
      () => this.#coordinator?.stop(),
    );
    const launched = { cells, coordinator: () => this.#coordinator, server: this.#server };
    serveLauncherRequests(bus, connection.grid, launched, this.folder.scenario, this.#notify).catch((error: unknown) =>
      this.#end(error as Error),
    );
    const started = cells.start(round + 1);
    this.#startCoordinator(connection, log, round);
    await Promise.race([started, this.#ended]);
    this.#allStarted = true;
    this.#writeProcessList();
  }

  /** Emits an event, and waits for all the work that its listeners pass to `waitUntil`. */
  async #emitAndWait(emit: (waitUntil: WaitUntil) => void): Promise<void> {
    const pending: Promise<unknown>[] = [];
    emit((work) => pending.push(work));
    await Promise.all(pending);
  }

  #startServer(log: number): Promise<BusAddress> {
    const server = (this.#server = new PrivateServer({
      folder: this.folder.path,
      log,
      sync: this.#options.sync ?? false,
      isFailing: () =>
        this.#problems.current.some(({ kind }) => kind === 'journal' || kind === 'deliveries' || kind === 'removals'),
      onChoice: ({ description }) => this.#notify(`Using ${description}`),
      onExit: (hasDied) => {
        this.#notify(
          `the NATS server ${hasDied ? 'died' : 'stores nothing, although its disk has room'}; restarting it`,
        );
        this.#writeProcessList();
      },
      onRestart: () => this.#writeProcessList(),
      onFailure: (error) => this.#end(error),
    }));
    this.#cleanups.push(() => server.stop());
    return server.start();
  }

  get #childEnv(): Program['env'] {
    return this.#server ? WITHOUT_EXTRA_CERTIFICATES : undefined;
  }

  #createCells(connection: Connection, log: number): CellProcesses {
    const { scenario, path } = this.folder;
    const { stopCondition, cellsPerProcess = 1, adaptCell = (program: Program): Program => program } = this.#options;
    const programOf = cellPrograms({ connection, scenario, codeCache: codeCacheIn(path), env: this.#childEnv });
    const spawn = (shard: ShardPlan): Child => {
      const child: Child = new Child(adaptCell(programOf(shard)), {
        log,
        onUpdate: (problems: readonly Problem[]) => this.#problems.update(`cell ${shard.label}`, problems),
      });
      // A policy's mistake ends a live run, as it does a simulated one.
      void child.exited.then(({ error }) => error instanceof PolicyError && this.#end((this.#policyError ??= error)));
      return child;
    };
    return (this.#cells = new CellProcesses({
      scenario,
      stopCondition,
      cellsPerProcess,
      spawn,
      onChange: () => this.#writeProcessList(),
      onExit: (shard, exit) => {
        this.#problems.forget(`cell ${shard.label}`);
        const description = describeCellExit(shard, exit, LOG);
        // All cells connect as the same user, so the server would refuse the others too.
        if (exit.error?.name === 'ServerError') this.#end(exit.error);
        else if (description !== null) this.#notify(description);
      },
    }));
  }

  #startCoordinator(connection: Connection, log: number, afterRound: number): void {
    this.#coordinator = new CoordinatorProcess({
      settings: {
        ...connection,
        ...toStoredScenario(this.folder.scenario),
        resumption: { afterRound, policy: this.#options.policy },
        stopCondition: this.#options.stopCondition,
        timing: { ...DEFAULT_TIMING, ...this.#options.timing },
        hasLauncher: true,
        ...(this.#server && {
          serverRemedy: `If the disk of ${this.folder.path} is full, free some space, and the run goes on.`,
        }),
      },
      node: { env: this.#childEnv, nodeFlags: youngGenerationFor(this.folder.scenario.floor.cells.length) },
      log,
      logPath: join(this.folder.path, LOG),
      onUpdate: (update) =>
        'pace' in update
          ? this.emit('pace', update.pace, update.round)
          : this.#problems.update('coordinator', update.problems),
      onRestart: () => {
        this.#problems.forget('coordinator');
        this.#notify('the coordinator died; restarting it');
        this.#writeProcessList();
      },
      onEnd: (failure) => this.#end(failure),
    });
  }

  #writeProcessList(): void {
    if (this.#allStarted && !this.#stopping) writeProcesses(this.folder.path, this.pids());
  }
}
