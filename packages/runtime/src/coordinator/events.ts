/** The inputs (events) and outputs (effects) of the coordinator's state machine. */
import type { SubmitResult } from '../ingress/messages.ts';
import type { JournalEntry } from '../journal/entries.ts';
import type { Decoded } from '../wire/codec.ts';
import type { CoordinatorRequest } from '../wire/control.ts';
import type { Message } from '../wire/messages.ts';
import type { Probe, ProbeResult } from './failure-detection/failure-detector.ts';

/** Sends the result of a submission to the client that made it. */
type Reply = (result: SubmitResult) => void;

export type CoordinatorEvent =
  | Decoded
  | { readonly type: 'start' }
  /** The connection to the bus was lost, and has been restored. */
  | { readonly type: 'reconnected' }
  /** The timer from the latest `setTimer` effect has fired. */
  | { readonly type: 'timer' }
  | { readonly type: 'request'; readonly request: CoordinatorRequest }
  /** A client has submitted an external item. The body has not been validated. */
  | { readonly type: 'submit'; readonly body: unknown; readonly reply: Reply }
  /** Answers `awaitLauncher`. */
  | { readonly type: 'launcherReady' }
  /** Answers `probe`. */
  | { readonly type: 'probeResults'; readonly batch: number; readonly results: readonly ProbeResult[] }
  /** Answers `append`. `indeterminate` means that the request failed, so the entry may or may not be in the journal. */
  | { readonly type: 'appendResult'; readonly outcome: 'appended' | 'conflict' | 'indeterminate' }
  /**
   * Answers `read` with the entry's writer, `none` if there is no such entry, or `indeterminate` if the request failed.
   */
  | { readonly type: 'readResult'; readonly writer: number | 'none' | 'indeterminate' };

/** Each `awaitLauncher`, `probe`, `append` and `read` must be answered by exactly one event, however late. */
export type CoordinatorEffect =
  | { readonly type: 'send'; readonly message: Message }
  /** Schedules one `timer` event, and cancels any that is pending. */
  | { readonly type: 'setTimer'; readonly afterMs: number }
  /** Waits until the launcher has injected the scenario's faults up to this round. */
  | { readonly type: 'awaitLauncher'; readonly round: number }
  | {
      readonly type: 'probe';
      readonly batch: number;
      readonly round: number;
      readonly probes: readonly Probe[];
      readonly timeoutMs: number;
    }
  /** Appends the entry if `after` is still the journal's last sequence number. */
  | { readonly type: 'append'; readonly entry: JournalEntry; readonly after: number }
  | { readonly type: 'read'; readonly sequence: number }
  | { readonly type: 'replyToSubmit'; readonly reply: Reply; readonly result: SubmitResult }
  /** An entry has committed. For a round, `tookMs` is the time since the round started, including retries. */
  | { readonly type: 'committed'; readonly entry: JournalEntry; readonly tookMs: number }
  /** `fenced` means that another process has written to the journal, so this coordinator's state is out of date. */
  | { readonly type: 'stop'; readonly reason: 'finished' | 'fenced' };
