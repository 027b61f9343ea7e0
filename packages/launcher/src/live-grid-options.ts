/** What the caller of a `LiveGrid` gives it, and hears from it. */
import type { Frame } from '@cellflow/checker';
import type { RoundRecord, StopCondition } from '@cellflow/history';
import type { BusAddress, Connection, Pace, Timing } from '@cellflow/runtime';
import type { CellProgram } from './cell-program.ts';
import type { Program } from './child.ts';

export interface LiveGridOptions {
  readonly stopCondition: StopCondition;
  readonly timing?: Partial<Timing>;
  /** The policy to switch to when the run resumes. Without one, it goes on under the policy in force. */
  readonly policy?: string;
  /** An existing NATS server to use. Without one, the grid starts a private server. */
  readonly address?: BusAddress;
  readonly grid?: string;
  /** How many servers of a cluster store the journal. */
  readonly replicas?: number;
  readonly cellsPerProcess?: number;
  /** Make the private server sync to disk on every append, so that a power loss loses no committed round. */
  readonly sync?: boolean;
  /** A hook for tests and fault injection: changes a cell process's program or settings, such as its server address. */
  readonly adaptCell?: (program: CellProgram) => Program;
}

/** Lets an event listener delay the grid until `work` is done. If the work fails, so does the run. */
export type WaitUntil = (work: Promise<unknown>) => void;

export interface LiveGridEvents {
  /** The server is running and the journal is open. No cell has started yet. */
  connected: [connection: Connection, waitUntil: WaitUntil];
  /** The cells have stopped and the history is complete. The server is still running. */
  closing: [waitUntil: WaitUntil];
  /** A round has been committed and recorded. */
  record: [record: RoundRecord, frame: Frame];
  /** The grid has been paused, resumed or slowed, after this round. */
  pace: [pace: Pace, round: number];
  /** A line of text for the user, such as that a process has died. */
  notice: [text: string];
}
