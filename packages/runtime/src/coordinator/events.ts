/** The inputs (events) and outputs (effects) of the coordinator's state machine. */
import type { CellId } from '@cellflow/geometry';
import type { SubmitResult } from '../ingress/messages.ts';
import type { JournalEntry } from '../journal/entries.ts';
import type { AttemptId } from '../wire/attempt-id.ts';
import type { Decoded } from '../wire/codec.ts';
import type { ActionRequest, Receipt } from '../wire/control.ts';
import type { Message } from '../wire/messages.ts';
import type { Probe, ProbeResult } from './failure-detection/failure-detector.ts';
import type { Acknowledge } from './pending-requests.ts';

/** Sends the result of a submission to the client that made it. */
type Reply = (result: SubmitResult) => void;

export interface Notice extends Pick<Probe, 'node' | 'incarnation'> {
  /** For a shard: how many of its cells are members. */
  readonly members?: number;
}

/** Why an attempt can never complete. */
export type AttemptFailure = 'cellDied' | 'messageLost';

export type CoordinatorEvent =
  | Decoded
  | { readonly type: 'start' }
  /** The connection to the bus was lost, and has been restored. */
  | { readonly type: 'reconnected'; readonly isNewServer?: boolean }
  /** The timer from the latest `setTimer` effect has fired. */
  | { readonly type: 'timer' }
  | { readonly type: 'request'; readonly request: ActionRequest; readonly acknowledge?: Acknowledge }
  /** A client has submitted an external item. The body has not been validated. */
  | { readonly type: 'submit'; readonly body: unknown; readonly reply: Reply }
  /** Answers `awaitLauncher`. */
  | { readonly type: 'launcherReady' }
  /** Answers `probe`. */
  | { readonly type: 'probeResults'; readonly batch: number; readonly results: readonly ProbeResult[] }
  /** Answers `append`. `indeterminate` means that the request failed, so the entry may or may not be in the journal. */
  | { readonly type: 'appendResult'; readonly outcome: 'appended' | 'conflict' | 'indeterminate' }
  /**
   * Answers `read` with the writer of the first entry from that sequence number on, `none` if there is none, or
   * `indeterminate` if the request failed. With `none`, the server may have spent the sequence numbers up to
   * `emptyThrough` on appends that it refused.
   */
  | { readonly type: 'readResult'; readonly writer: number | 'none' | 'indeterminate'; readonly emptyThrough?: number };

/** Each `awaitLauncher`, `probe`, `append` and `read` must be answered by exactly one event, however late. */
export type CoordinatorEffect =
  /** Publishes the message, which may be a batch, to its `to`. */
  | { readonly type: 'send'; readonly message: Message }
  /** Schedules one `timer` event, and cancels any that is pending. */
  | { readonly type: 'setTimer'; readonly afterMs: number }
  /** Waits until the launcher has injected the scenario's faults up to this round. */
  | { readonly type: 'awaitLauncher'; readonly round: number }
  | {
      readonly type: 'probe';
      readonly batch: number;
      readonly epoch: number;
      readonly round: number;
      readonly probes: readonly Probe[];
      readonly timeoutMs: number;
    }
  /** Appends the entry if `after` is still the journal's last sequence number. */
  | { readonly type: 'append'; readonly entry: JournalEntry; readonly after: number }
  | { readonly type: 'read'; readonly sequence: number }
  | { readonly type: 'replyToSubmit'; readonly reply: Reply; readonly result: SubmitResult }
  | { readonly type: 'acknowledge'; readonly acknowledge: Acknowledge; readonly receipt: Receipt }
  /** Tells each of these processes that its cells are still members. */
  | { readonly type: 'keepAlive'; readonly round: number; readonly notices: readonly Notice[] }
  /** An attempt has been abandoned, while the `late` cells had yet to report. */
  | {
      readonly type: 'attemptFailed';
      readonly attemptId: AttemptId;
      readonly failure: AttemptFailure;
      readonly late: readonly CellId[];
    }
  /** An entry has committed. For a round, `tookMs` is the time since the round started, including retries. */
  | { readonly type: 'committed'; readonly entry: JournalEntry; readonly tookMs: number }
  /** `fenced` means that another process has written to the journal, so this coordinator's state is out of date. */
  | { readonly type: 'stop'; readonly reason: 'finished' | 'fenced' };
