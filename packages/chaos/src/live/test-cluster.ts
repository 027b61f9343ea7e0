import type { CellId } from '@cellflow/geometry';
import type { RunFolder } from '@cellflow/history';
import type { Connection } from '@cellflow/runtime';

/** Undoes a fault. If it returns a promise, the caller awaits it. */
export type Heal = () => unknown;

/**
 * A real grid into which faults can be injected. A fault is in effect by the time its promise resolves. An
 * implementation must touch only the processes and containers that it started.
 */
export interface TestCluster {
  readonly folder: RunFolder;
  /** Starts the grid. Resolves once its NATS server accepts connections. */
  start(signal: AbortSignal): Promise<Connection>;
  /** True if the grid is known to have ended by itself, in which case its server has stopped too. */
  readonly finished: boolean;
  /** Resolves with the error if the grid fails. */
  readonly failed: Promise<Error>;
  /** The cells of the cell's process. A fault of that process hits them all. */
  shardOf(cell: CellId): readonly CellId[];
  kill(cell: CellId): Promise<Heal>;
  pause(cell: CellId): Promise<Heal>;
  /** Drops all traffic between the cell's process and the server, without notifying either side. */
  partition(cell: CellId): Promise<Heal>;
  /** Starts a second process with the cell's name. Healing kills it, and restarts the original if that has exited. */
  duplicate(cell: CellId): Promise<Heal>;
  killCoordinator(): Promise<Heal>;
  killServer(): Promise<Heal>;
  /** Stops everything that was started, and leaves the complete history in the run folder. */
  stop(): Promise<void>;
}
