import type { CellId } from '@cellflow/geometry';
import type { RunFolder } from '@cellflow/history';
import type { Connection } from '@cellflow/runtime';

/** Undoes a fault. It may return a promise, which is waited for. */
export type Heal = () => unknown;

/** A real grid that can be broken. Each fault is in effect when its promise resolves. An arena touches only what it started. */
export interface Arena {
  readonly folder: RunFolder;
  /** Resolves when the server can be reached. */
  start(signal: AbortSignal): Promise<Connection>;
  /** Whether the grid is known to have ended by itself, taking its server along. */
  readonly finished: boolean;
  /** Resolves with the cause if the grid ends by failing. */
  readonly failed: Promise<Error>;
  kill(cell: CellId): Promise<Heal>;
  pause(cell: CellId): Promise<Heal>;
  /** Cuts the cell off from the bus, silently. */
  partition(cell: CellId): Promise<Heal>;
  /** Starts a second process with the cell's name. Healing ends it, and sees that the cell has a process. */
  twin(cell: CellId): Promise<Heal>;
  killCoordinator(): Promise<Heal>;
  killServer(): Promise<Heal>;
  /** Leaves nothing running, and the whole history in the folder. */
  stop(): Promise<void>;
}
