import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { RemoteGrid } from '@cellflow/client';
import { diagnoseTraffic, noServer, type Problem } from '@cellflow/diagnosis';
import { type RoundRecord, RunFolder } from '@cellflow/history';
import { installedPath } from '@cellflow/installation';
import { readConnection } from '@cellflow/launcher';
import { evaluatePolicy } from '@cellflow/policy-file';
import { type Connection, DEFAULT_GRID, DEFAULT_TIMING, isPaused, NoServerError } from '@cellflow/runtime';
import {
  type CompiledPolicy,
  InputError,
  type LoadedPolicy,
  type Scenario,
  whyNoReplay,
  withLoadedPolicy,
} from '@cellflow/scenario';
import { recordsOf, ReplayError } from '@cellflow/simulator';
import { MessageRecorder, Tap } from '@cellflow/trace';
import {
  type Command,
  type CommandResult,
  createYielder,
  describeDivergence,
  type Listening,
  messagesIn,
  Replay,
  type RunView,
  serve,
  type ServerContent,
  type ServerSettings,
  type Status,
  Timeline,
} from '@cellflow/viewer';
import { awaitScenario, awaitServer, openOutputFolder } from './await-grid.ts';
import { GridMonitor } from './grid-monitor.ts';
import { journalRecords } from './journal-records.ts';
import { addMonitoringRoutes, type RunningGrid } from './monitoring-routes.ts';
import { runCommand } from './run-command.ts';
import { keepToken, readToken } from './token-file.ts';
import { TripMetrics } from './trip-metrics.ts';

const FLUSH_TIMEOUT_MS = 2000;
/** The cells and the coordinator have logged their start after this many live rounds. */
const ANNOUNCE_AFTER_ROUNDS = 10;

export type Watched =
  /** A run folder written by another process. `connection` is null unless its grid is running. */
  | { readonly type: 'folder'; readonly path: string; readonly connection: Connection | null }
  /** A grid that may not have started yet. Its run is copied into the folder `out`, if that is given. */
  | { readonly type: 'grid'; readonly connection: Connection; readonly out: string | null };

export interface ObserverSettings {
  readonly watched: Watched;
  /** The viewer's HTTP server; null to serve no viewer. */
  readonly server: ServerSettings | null;
  /** The size limit for recorded messages; null to record none. */
  readonly traceLimitBytes: number | null;
  /** The run's policy, if the user has named its file. */
  readonly compiledPolicy?: CompiledPolicy;
}

export interface Logger {
  info(text: string): void;
  warn(text: string): void;
}

/**
 * Watches a run, serving its viewer and recording its messages. It takes no part in rounds, so the grid runs the same
 * without it.
 */
export class Observer implements RunView {
  replay: Replay<Timeline> | null = null;
  listening: Listening | null = null;
  readonly #settings: ObserverSettings;
  readonly #logger: Logger;
  readonly #loadedPolicy: LoadedPolicy | undefined;
  readonly #abortController = new AbortController();
  /** Run in reverse order at shutdown. */
  readonly #cleanups: (() => unknown)[] = [];
  #grid: RemoteGrid | null = null;
  #monitor: GridMonitor | null = null;
  /** The problems while there is no grid to ask: of reaching its server, or at the end of a recorded run. */
  #ownProblems: readonly Problem[] = [];
  #tripMetrics: TripMetrics | null = null;
  #state: Status['grid'] = 'waiting';
  #loading = true;
  /** The error that stopped the folder's history from loading, if any. */
  #loadError: string | null = null;
  /** The latest round that has been read. */
  #round = 0;
  /** How many rounds have been read as they were committed, and when the latest was. */
  #liveRounds = 0;
  #liveRoundAtMs = -Infinity;

  constructor(settings: ObserverSettings, logger: Logger) {
    this.#settings = settings;
    this.#logger = logger;
    this.#loadedPolicy = settings.compiledPolicy && evaluatePolicy(settings.compiledPolicy);
  }

  /**
   * Runs until `stop` is called. When it calls `onReady`, the viewer is being served and, if a folder with a running
   * grid is watched, messages are being recorded.
   */
  async run(onReady: () => void): Promise<void> {
    const { watched, server } = this.#settings;
    const { signal } = this.#abortController;
    try {
      if (server) {
        const content: ServerContent = {
          view: this,
          pageFolder: installedPath('dist', 'page'),
          addOwnRoutes: (app) =>
            addMonitoringRoutes(
              app,
              () => this.#runningGrid(),
              () => (this.replay ? [] : this.#ownProblems),
            ),
        };
        const earlierToken = watched.type === 'grid' && watched.out !== null ? readToken(watched.out) : undefined;
        const { url, port, token, close } = await serve(content, { ...server, earlierToken }, (text) =>
          this.#logger.warn(text),
        );
        this.listening = { url, port, token };
        this.#cleanups.push(close);
      }
      await (watched.type === 'folder' ? this.#watchFolder(watched, onReady) : this.#watchGrid(watched, onReady));
      if (!signal.aborted) await once(signal, 'abort');
    } catch (error) {
      if (!signal.aborted) throw error;
    } finally {
      for (const cleanup of this.#cleanups.reverse()) await cleanup();
    }
  }

  stop(): void {
    this.#abortController.abort();
  }

  status(): Status {
    const divergedAt = this.replay?.timeline.divergedAt ?? null;
    const live = this.#monitor?.status;
    const policy = live?.policy ?? this.replay?.plan.policy ?? '';
    return {
      run: this.replay?.plan.run ?? null,
      grid: this.#state,
      first: 0,
      round: this.replay?.round ?? this.#round,
      replayed: this.#round,
      loading: this.#loading,
      quietMs: Math.round(Math.min(Number.MAX_SAFE_INTEGER, performance.now() - this.#liveRoundAtMs)),
      warning: divergedAt === null ? (this.#loadError ?? this.#missingPolicyWarning()) : describeDivergence(divergedAt),
      problems: this.#monitor?.problems ?? this.#ownProblems,
      settings: live
        ? { policy, paused: isPaused(live, live.round), periodMs: live.periodMs, down: live.down.length }
        : null,
    };
  }

  async sendCommand(command: Command): Promise<CommandResult | null> {
    if (!this.#grid || !this.replay || this.#state !== 'live') return null;
    const result = await runCommand(this.#grid, this.replay.timeline.scenario, command);
    await this.#monitor?.refresh();
    return result;
  }

  #missingPolicyWarning(): string | null {
    const why = this.replay && whyNoReplay(this.replay.timeline.scenario);
    return why && `This is the recorded history, without the cells' states and reasons. ${why}`;
  }

  #runningGrid(): RunningGrid | null {
    if (!this.#grid || !this.replay || this.#state === 'recorded') return null;
    const tripMetrics = this.#loading ? null : this.#tripMetrics;
    return { grid: this.#grid, scenario: this.replay.timeline.scenario, tripMetrics };
  }

  async #watchFolder({ path, connection }: Watched & { type: 'folder' }, onReady: () => void): Promise<void> {
    const folder = RunFolder.open(path, this.#loadedPolicy);
    const grid = connection && (await RemoteGrid.connect(connection));
    const startRecording = grid && this.#subscribe(grid);
    await startRecording?.(path);
    await grid?.bus.flush();
    this.#initializeView(folder.scenario, folder, grid ? 'live' : 'recorded');
    onReady();
    if (!this.replay) return;

    await this.#load(folder);
    if (grid) {
      await this.#follow(grid, folder.scenario, null);
      await grid.close();
      [this.#state, this.#monitor] = ['recorded', null];
      await this.#load(folder);
    }
    this.#ownProblems = diagnoseTraffic(this.replay.timeline.gridState);
    this.#loading = false;
  }

  async #watchGrid({ connection, out }: Watched & { type: 'grid' }, onReady: () => void): Promise<void> {
    const { signal } = this.#abortController;
    onReady();
    const onFailure = (error: Error): void => {
      this.#ownProblems = error instanceof NoServerError ? [noServer(error)] : [];
      this.#logger.warn(`${error.message} Still trying.`);
    };
    const grid = await awaitServer(connection, onFailure, signal);
    this.#ownProblems = [];
    const startRecording = this.#subscribe(grid);
    const scenario = withLoadedPolicy(await awaitScenario(grid, connection.grid, signal), this.#loadedPolicy);
    const folder = out === null ? null : openOutputFolder(out, scenario);
    const generatedToken = this.#settings.server?.token === undefined ? this.listening?.token : null;
    if (folder && generatedToken) keepToken(folder.path, generatedToken);
    if (folder) await startRecording(folder.path);
    this.#cleanups.push(() => folder?.close());
    this.#initializeView(scenario, folder, 'live');
    this.#logger.info(`watching ${scenario.floor.cells.length} cells`);
    if (folder) await this.#load(folder);
    // Nothing can be appended to a damaged history, but the viewer can still get the rounds from the journal.
    await this.#follow(grid, scenario, this.#loadError === null ? folder : null);
  }

  /**
   * Subscribes to the grid's messages immediately, so that none is missed before the run folder is known. Returns a
   * function that starts recording them into a folder.
   */
  #subscribe(grid: RemoteGrid): (path: string) => Promise<void> {
    this.#grid = grid;
    this.#cleanups.push(() => grid.close());
    const { traceLimitBytes } = this.#settings;
    if (traceLimitBytes === null) return () => Promise.resolve();
    const tap = new Tap(grid.bus, grid.subjects);
    return async (path) => {
      const recorder = await MessageRecorder.start(tap, path, traceLimitBytes, (text) => this.#logger.warn(text));
      this.#cleanups.push(async () => {
        // The server answers a flush only after it has delivered every message that it had queued for us.
        await Promise.race([grid.bus.flush(), sleep(FLUSH_TIMEOUT_MS, null, { ref: false })]);
        recorder.close();
      });
    };
  }

  #initializeView(scenario: Scenario, folder: RunFolder | null, state: Status['grid']): void {
    const stored = folder ? { history: folder.seeker, messages: messagesIn(folder) } : {};
    this.replay = this.#settings.server && new Replay(new Timeline(scenario), stored);
    this.#tripMetrics = this.replay && state === 'live' ? new TripMetrics(scenario) : null;
    this.#monitor = this.replay && this.#grid && new GridMonitor(this.#grid);
    this.#state = state;
  }

  /** Passes each new record to the viewer's replay and the metrics, and appends it to `copy`. */
  async #consumeRecords(records: AsyncIterable<RoundRecord>, copy: RunFolder | null): Promise<void> {
    const yieldIfDue = createYielder();
    for await (const record of records) {
      this.#abortController.signal.throwIfAborted();
      if (record.round <= this.#round) continue;
      this.replay?.timeline.add(record);
      this.#tripMetrics?.add(record);
      this.#round = record.round;
      if (!this.#loading) this.#onLiveRound();
      copy?.append(record);
      await copy?.compact(record.round, DEFAULT_TIMING.keepRounds);
      await yieldIfDue();
    }
  }

  /** A service's address is printed again once the grid runs, since the start of many containers has buried it by then. */
  #onLiveRound(): void {
    this.#liveRoundAtMs = performance.now();
    if (++this.#liveRounds === ANNOUNCE_AFTER_ROUNDS && this.#settings.watched.type === 'grid' && this.listening)
      this.#logger.info(`The grid is running. Watch it at ${this.listening.url}`);
  }

  async #load(folder: RunFolder): Promise<void> {
    try {
      await this.#consumeRecords(recordsOf(folder, createYielder()), null);
    } catch (error) {
      if (!(error instanceof InputError || error instanceof ReplayError)) throw error;
      this.#loadError = error.message;
      this.#logger.warn(error.message);
    }
    this.replay?.endHistory();
  }

  /** Follows the journal. When watching a folder, it returns once the folder's grid has stopped. */
  #follow(grid: RemoteGrid, scenario: Scenario, copy: RunFolder | null): Promise<void> {
    const { watched } = this.#settings;
    const shouldContinue = async (caughtUp: boolean): Promise<boolean> => {
      this.#state = caughtUp ? 'live' : 'unreachable';
      this.#loading &&= !caughtUp;
      return caughtUp || watched.type === 'grid' || (await readConnection(watched.path)) !== null;
    };
    const { signal } = this.#abortController;
    const gridName = watched.connection?.grid ?? DEFAULT_GRID;
    return this.#consumeRecords(
      journalRecords({ grid, gridName, scenario, afterRound: this.#round, signal, shouldContinue }),
      copy,
    );
  }
}
