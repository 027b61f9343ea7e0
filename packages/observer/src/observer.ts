import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { at } from '@cellflow/base';
import { RemoteGrid } from '@cellflow/client';
import type { CellId } from '@cellflow/geometry';
import { type RoundRecord, RunFolder } from '@cellflow/history';
import { installedPath, readConnection } from '@cellflow/launcher';
import { type Connection, DEFAULT_GRID, DEFAULT_TIMING } from '@cellflow/runtime';
import { InputError, type Scenario } from '@cellflow/scenario';
import { recordsOf, ReplayError } from '@cellflow/simulator';
import { MessageRecorder, Tap } from '@cellflow/trace';
import {
  type CellCommand,
  type CommandResult,
  createYielder,
  type Listening,
  Replay,
  type RunView,
  serve,
  type ServerContent,
  type ServerSettings,
  type Status,
} from '@cellflow/viewer';
import { journalRecords } from './journal-records.ts';
import { addMonitoringRoutes } from './monitoring-routes.ts';
import { awaitScenario, awaitServer, folderFor } from './startup.ts';

const FLUSH_TIMEOUT_MS = 2000;

export type Watched =
  /** A folder that someone else writes or has written, with its grid if that is running. */
  | { readonly type: 'folder'; readonly path: string; readonly connection: Connection | null }
  /** A grid that may not be there yet. Its run is copied into `out`. */
  | { readonly type: 'grid'; readonly connection: Connection; readonly out: string | null };

export interface ObserverSettings {
  readonly watched: Watched;
  /** Null to serve no page. */
  readonly server: ServerSettings | null;
  /** The bound on recorded messages; null to record none. */
  readonly traceLimitBytes: number | null;
}

export interface Logger {
  info(text: string): void;
  warn(text: string): void;
}

/** Watches a run: serves its page and records its messages. It only listens, so the grid runs the same without it. */
export class Observer implements RunView {
  replay: Replay | null = null;
  path: string | null = null;
  listening: Listening | null = null;
  readonly #settings: ObserverSettings;
  readonly #logger: Logger;
  readonly #stopper = new AbortController();
  /** Run last to first. */
  readonly #cleanups: (() => unknown)[] = [];
  #grid: RemoteGrid | null = null;
  #state: Status['grid'] = 'waiting';
  #loading = true;
  #damage: string | null = null;
  #round = 0;
  #roundMs = performance.now();

  constructor(settings: ObserverSettings, logger: Logger) {
    this.#settings = settings;
    this.#logger = logger;
  }

  /** Runs until `stop`. By `onReady` the page is served, and a folder's grid is being listened to. */
  async run(onReady: () => void): Promise<void> {
    const { watched, server } = this.#settings;
    const { signal } = this.#stopper;
    try {
      if (server) {
        const content: ServerContent = {
          view: this,
          pageFolder: installedPath('dist', 'page'),
          addOwnRoutes: (app) => addMonitoringRoutes(app, () => this.#runningGrid()),
        };
        const { url, port, token, close } = await serve(content, server, (text) => this.#logger.warn(text));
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
    this.#stopper.abort();
  }

  status(): Status {
    const divergedAt = this.replay?.timeline.divergedAt ?? null;
    const divergence = `From round ${divergedAt ?? 0} on, the history differs from its replay, which is what you see. Run \`cellflow check\` on it.`;
    return {
      run: this.replay?.plan.run ?? null,
      grid: this.#state,
      round: this.#round,
      loading: this.#loading,
      quietMs: Math.round(performance.now() - this.#roundMs),
      warning: divergedAt === null ? this.#damage : divergence,
    };
  }

  async sendCommand(order: CellCommand, cell: CellId): Promise<CommandResult | null> {
    if (!this.#grid || !this.replay || this.#state !== 'live') return null;
    const changed = await this.#grid.askLauncher(order, cell);
    if (changed !== null) return { outcome: changed ? 'done' : 'needless', command: null };
    const command = `docker compose start cell-${at(this.replay.plan.cells, cell).name}`;
    if (order === 'revive') return { outcome: 'manual', command };
    return { outcome: (await this.#grid.crash(cell)) ? 'done' : 'needless', command };
  }

  #runningGrid(): { grid: RemoteGrid; scenario: Scenario } | null {
    if (!this.#grid || !this.replay || this.#state === 'recorded') return null;
    return { grid: this.#grid, scenario: this.replay.timeline.scenario };
  }

  async #watchFolder({ path, connection }: Watched & { type: 'folder' }, onReady: () => void): Promise<void> {
    const folder = RunFolder.open(path);
    const grid = connection && (await RemoteGrid.connect(connection));
    const record = grid && this.#listen(grid);
    await record?.(path);
    await grid?.bus.flush();
    this.#show(folder.scenario, path, grid ? 'live' : 'recorded');
    onReady();
    if (!this.replay) return;

    await this.#load(folder);
    if (grid) {
      await this.#follow(grid, folder.scenario, null);
      await grid.close();
      this.#state = 'recorded';
      await this.#load(folder);
    }
    this.#loading = false;
  }

  async #watchGrid({ connection, out }: Watched & { type: 'grid' }, onReady: () => void): Promise<void> {
    const { signal } = this.#stopper;
    onReady();
    const grid = await awaitServer(connection, (text) => this.#logger.warn(text), signal);
    const record = this.#listen(grid);
    const scenario = await awaitScenario(grid, connection.grid, signal);
    const folder = out === null ? null : folderFor(out, scenario);
    if (folder) await record(folder.path);
    this.#cleanups.push(() => folder?.close());
    this.#show(scenario, out, 'live');
    this.#logger.info(`watching ${scenario.floor.cells.length} cells`);
    if (folder) await this.#load(folder);
    // A damaged history cannot be added to, but the journal still has the rounds for the page.
    await this.#follow(grid, scenario, this.#damage === null ? folder : null);
  }

  /** Subscribes at once, so that nothing is missed while the folder is found. Returns the way to name the folder. */
  #listen(grid: RemoteGrid): (path: string) => Promise<void> {
    this.#grid = grid;
    this.#cleanups.push(() => grid.close());
    const { traceLimitBytes } = this.#settings;
    if (traceLimitBytes === null) return () => Promise.resolve();
    const tap = new Tap(grid.bus, grid.subjects);
    return async (path) => {
      const recorder = await MessageRecorder.start(tap, path, traceLimitBytes, (text) => this.#logger.warn(text));
      this.#cleanups.push(async () => {
        // The answer to a flush comes after every message that the server had for us.
        await Promise.race([grid.bus.flush(), sleep(FLUSH_TIMEOUT_MS, null, { ref: false })]);
        recorder.close();
      });
    };
  }

  #show(scenario: Scenario, path: string | null, state: Status['grid']): void {
    this.replay = this.#settings.server && new Replay(scenario);
    this.path = path;
    this.#state = state;
  }

  async #take(records: AsyncIterable<RoundRecord>, copy: RunFolder | null): Promise<void> {
    const yieldIfDue = createYielder();
    for await (const record of records) {
      this.#stopper.signal.throwIfAborted();
      if (record.round <= this.#round) continue;
      this.replay?.timeline.add(record);
      [this.#round, this.#roundMs] = [record.round, performance.now()];
      copy?.append(record);
      await copy?.compact(record.round, DEFAULT_TIMING.keepRounds);
      await yieldIfDue();
    }
  }

  async #load(folder: RunFolder): Promise<void> {
    try {
      await this.#take(recordsOf(folder), null);
    } catch (error) {
      if (!(error instanceof InputError || error instanceof ReplayError)) throw error;
      this.#logger.warn((this.#damage = error.message));
    }
  }

  /** Follows the journal for as long as the grid is known to run. */
  #follow(grid: RemoteGrid, scenario: Scenario, copy: RunFolder | null): Promise<void> {
    const { watched } = this.#settings;
    const goesOn = async (reached: boolean): Promise<boolean> => {
      this.#state = reached ? 'live' : 'unreachable';
      this.#loading &&= !reached;
      return reached || watched.type === 'grid' || (await readConnection(watched.path)) !== null;
    };
    const { signal } = this.#stopper;
    const gridName = watched.connection?.grid ?? DEFAULT_GRID;
    return this.#take(journalRecords({ grid, gridName, scenario, afterRound: this.#round, signal, goesOn }), copy);
  }
}
