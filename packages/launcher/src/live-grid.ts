import { EventEmitter } from 'node:events';
import { closeSync, openSync } from 'node:fs';
import { join } from 'node:path';
import type { Frame } from '@cellflow/checker';
import type { CellId } from '@cellflow/geometry';
import { lockFolder, type RoundRecord, type RunChecker, type RunFolder, type StopCondition } from '@cellflow/history';
import {
  type Bus,
  type BusAddress,
  type Connection,
  connectOrExplain,
  DEFAULT_GRID,
  DEFAULT_TIMING,
  fromMsgpack,
  Journal,
  type LauncherRequest,
  launcherRequestSchema,
  runIdOf,
  Subjects,
  type Timing,
  toMsgpack,
} from '@cellflow/runtime';
import { InputError } from '@cellflow/scenario';
import { CellProcesses, type Shard } from './cell-processes.ts';
import { Child, type Program } from './child.ts';
import { removeLiveFiles, writeConnection, writeProcesses } from './connection-and-pid-files.ts';
import { CoordinatorProcess } from './coordinator-process.ts';
import { HistoryRecorder } from './history-recorder.ts';
import { installedPath } from './installation.ts';
import { PrivateServer } from './private-server.ts';
import type { CellProcessSettings } from './programs/cell.ts';

export interface LiveGridOptions {
  readonly stopCondition: StopCondition;
  readonly timing?: Partial<Timing>;
  /** An existing NATS server to use. Without one, the grid starts a private server. */
  readonly address?: BusAddress;
  readonly grid?: string;
  readonly cellsPerProcess?: number;
  /** Make the private server sync to disk on every append, so that a power loss loses no committed round. */
  readonly sync?: boolean;
  /** A hook for tests and fault injection: changes a cell process's program or settings, such as its server address. */
  readonly adaptCell?: (program: Program & { readonly settings: CellProcessSettings }) => Program;
}

/** Lets an event listener delay the grid until `work` is done. If the work fails, so does the run. */
export type WaitUntil = (work: Promise<unknown>) => void;

interface LiveGridEvents {
  /** The server is running and the journal is open. No cell has started yet. */
  connected: [connection: Connection, waitUntil: WaitUntil];
  /** The cells have stopped and the history is complete. The server is still running. */
  closing: [waitUntil: WaitUntil];
  /** A round has been committed and recorded. */
  record: [record: RoundRecord, frame: Frame];
  /** A line of text for the user, such as that a process has died. */
  notice: [text: string];
}

const LOG = 'log.jsonl';
/** A cell's allocations are mostly short-lived, so a small young generation saves megabytes in every process. */
const CELL_NODE_FLAGS = ['--max-semi-space-size=1', '--v8-pool-size=1'];

/**
 * The launcher. It runs the NATS server, the coordinator and the cells as processes on this host, and records the run
 * in a folder.
 */
export class LiveGrid extends EventEmitter<LiveGridEvents> {
  readonly folder: RunFolder;
  readonly #options: LiveGridOptions;
  readonly #recorder: HistoryRecorder;
  /** Run in reverse order at shutdown. */
  readonly #cleanups: (() => unknown)[] = [];
  readonly #duplicates = new Set<Child>();
  /** Resolves when the run should shut down, with the error that caused that, if any. */
  readonly #ended: Promise<Error | null>;
  #end: (failure: Error | null) => void = () => undefined;
  #stopping = false;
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
    this.#recorder = new HistoryRecorder(folder, (record, frame) => this.emit('record', record, frame));
    this.#ended = new Promise((resolve) => {
      this.#end = (failure): void => {
        this.#stopping = true;
        resolve(failure);
      };
    });
  }

  get runChecker(): RunChecker {
    return this.#recorder.runChecker;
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
   * the run folder is complete.
   */
  async run(): Promise<void> {
    await this.#start().catch((error: unknown) => this.#end(error as Error));
    let failure = await this.#ended;
    for (const cleanup of this.#cleanups.reverse()) {
      try {
        await cleanup();
      } catch (error) {
        failure ??= error as Error;
      }
    }
    if (failure) throw failure;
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
    const journal = await this.#openJournal(bus, connection.grid);
    const round = await this.#recorder.resume(journal);
    if (round > 0) this.emit('notice', `resuming after round ${round}; progress shows once the past has been read`);
    this.#cleanups.push(() => this.#emitAndWait((waitUntil) => this.emit('closing', waitUntil)));
    this.#recorder
      .follow(journal, this.#options.timing?.keepRounds ?? DEFAULT_TIMING.keepRounds)
      .catch((error: unknown) => this.#end(error as Error));
    this.#cleanups.push(() => this.#recorder.stop());
    this.#connection = connection;
    writeConnection(path, connection);
    await this.#emitAndWait((waitUntil) => this.emit('connected', connection, waitUntil));
    if (this.#stopping) return;

    const cells = this.#createCells(connection, log);
    this.#cleanups.push(
      () => Promise.all([cells.stop(), ...Array.from(this.#duplicates, (duplicate) => duplicate.kill())]),
      () => this.#coordinator?.stop(),
    );
    this.#serveRequests(bus, cells, connection.grid);
    const started = cells.start(round + 1);
    this.#startCoordinator(connection, log);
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

  async #openJournal(bus: Bus, grid: string): Promise<Journal> {
    const active = await bus.request(new Subjects(grid).coordinatorControl, toMsgpack({ command: 'status' }), 1000);
    if (active instanceof Uint8Array) {
      throw new InputError(
        `Grid "${grid}" is already running on this server. Stop it, or choose another name with --grid.`,
      );
    }
    return Journal.open(bus, grid, this.folder.scenario).catch((error: unknown) => {
      if (error instanceof InputError || !this.#options.address) throw error;
      throw new InputError(
        `The server keeps no journal (${(error as Error).message}). Start it with JetStream on: nats-server -js.`,
      );
    });
  }

  #startServer(log: number): Promise<BusAddress> {
    const server = (this.#server = new PrivateServer({
      folder: this.folder.path,
      log,
      sync: this.#options.sync ?? false,
      onChoice: ({ description }) => this.emit('notice', `Using ${description}`),
      onExit: () => {
        this.emit('notice', 'the NATS server died; restarting it');
        this.#writeProcessList();
      },
      onRestart: () => this.#writeProcessList(),
      onFailure: (error) => this.#end(error),
    }));
    this.#cleanups.push(() => server.stop());
    return server.start();
  }

  #createCells(connection: Connection, log: number): CellProcesses {
    const { scenario } = this.folder;
    const { stopCondition, cellsPerProcess = 1, adaptCell = (program: Program): Program => program } = this.#options;
    const shared = { ...connection, run: runIdOf(scenario), policy: scenario.policy };
    const file = installedPath('dist', 'cell.js');
    const nodeFlags = cellsPerProcess === 1 ? CELL_NODE_FLAGS : [];
    const spawn = ({ label, ...shard }: Shard): Child =>
      new Child(adaptCell({ file, label, nodeFlags, settings: { ...shared, ...shard } }), { log });
    return (this.#cells = new CellProcesses({
      scenario,
      stopCondition,
      cellsPerProcess,
      spawn,
      onChange: () => this.#writeProcessList(),
      onExit: ({ label }, { code, error, wasReady }) => {
        if (error instanceof InputError) this.emit('notice', error.message);
        else if (error) this.emit('notice', `cell ${label} crashed by itself; see ${LOG} in the run folder`);
        else if (code && !wasReady) this.emit('notice', `cell ${label} did not start; see ${LOG} in the run folder`);
      },
    }));
  }

  #startCoordinator(connection: Connection, log: number): void {
    this.#coordinator = new CoordinatorProcess({
      settings: {
        ...connection,
        document: this.folder.scenario.document,
        stopCondition: this.#options.stopCondition,
        timing: { ...DEFAULT_TIMING, ...this.#options.timing },
        hasLauncher: true,
      },
      log,
      logPath: join(this.folder.path, LOG),
      onRestart: () => {
        this.emit('notice', 'the coordinator died; restarting it');
        this.#writeProcessList();
      },
      onEnd: (failure) => this.#end(failure),
    });
  }

  /**
   * Serves `kill` and `revive` for clients, and `prepare` for the coordinator. The coordinator counts malformed
   * requests.
   */
  #serveRequests(bus: Bus, cells: CellProcesses, grid: string): void {
    const serve = async (request: LauncherRequest): Promise<boolean> => {
      if (request.command === 'prepare') return cells.prepare(request.round).then(() => true);
      return request.cell < this.folder.scenario.floor.cells.length && cells[request.command](request.cell);
    };
    const subjects = new Subjects(grid);
    bus.subscribe(subjects.launcherControl, (data, reply) => {
      const request = fromMsgpack(launcherRequestSchema, data);
      if (request) void serve(request).then((changed) => reply(toMsgpack({ changed })));
      else bus.publish(subjects.coordinatorControl, toMsgpack({ command: 'dropped' }));
    });
  }

  #writeProcessList(): void {
    if (this.#allStarted && !this.#stopping) writeProcesses(this.folder.path, this.pids());
  }
}
