import { setTimeout as sleep } from 'node:timers/promises';
import { investigateSilence, isProblem, type RemoteGrid } from '@cellflow/client';
import { NO_COORDINATOR, type Problem } from '@cellflow/diagnosis';
import type { Status } from '@cellflow/runtime';

const POLL_INTERVAL_MS = 400;
/** `up` restarts a coordinator or a server sooner than this. */
const OUTAGE_AFTER_MS = 3000;
/** On a busy machine, a coordinator that starts together with all its cells takes a while. */
const START_TIMEOUT_MS = 60_000;

/** Keeps a live grid's latest status and problems, so that any number of pages cost the coordinator nothing more. */
export class GridMonitor {
  /** Null until a coordinator has answered, and during an outage. */
  status: Status | null = null;
  problems: readonly Problem[] = [];
  readonly #grid: RemoteGrid;
  readonly #startedAtMs = performance.now();
  #answeredAtMs: number | null = null;
  #latestRequest = 0;

  /** It polls until the grid's connection is closed. */
  constructor(grid: RemoteGrid) {
    this.#grid = grid;
    void this.#poll();
  }

  async refresh(): Promise<void> {
    const request = ++this.#latestRequest;
    // A user who may not ask for the status can still watch.
    const answer = await this.#ask().catch(() => null);
    if (answer === null || request !== this.#latestRequest) return;
    if (!isProblem(answer)) {
      [this.status, this.problems, this.#answeredAtMs] = [answer, answer.problems, performance.now()];
      return;
    }
    const isStarting = answer === NO_COORDINATOR && this.#answeredAtMs === null && this.#silentMs < START_TIMEOUT_MS;
    [this.status, this.problems] = [null, isStarting ? [] : [answer]];
  }

  get #silentMs(): number {
    return performance.now() - (this.#answeredAtMs ?? this.#startedAtMs);
  }

  /** Returns null during a silence that is too short to be an outage. */
  async #ask(): Promise<Status | Problem | null> {
    const status = await this.#grid.askCoordinator({ command: 'status' });
    return status ?? (this.#silentMs < OUTAGE_AFTER_MS ? null : investigateSilence(this.#grid));
  }

  async #poll(): Promise<void> {
    while (!this.#grid.isClosed) {
      await this.refresh();
      await sleep(POLL_INTERVAL_MS, null, { ref: false });
    }
  }
}
