/** What goes into the coordinator's state machine, and what comes out. */
import type { Answer, Caller } from '../ingress/pending-items.ts';
import type { JournalEntry } from '../journal/entries.ts';
import type { Decoded } from '../wire/codec.ts';
import type { CoordinatorRequest } from '../wire/control.ts';
import type { Message } from '../wire/messages.ts';
import type { Probe, ProbeResult } from './failure-detector.ts';

export type CoordinatorEvent =
  | Decoded
  | { readonly type: 'start' }
  | { readonly type: 'reconnected' }
  | { readonly type: 'alarm' }
  | { readonly type: 'request'; readonly request: CoordinatorRequest }
  /** An outside item, as it came: the body has not been checked. */
  | { readonly type: 'offer'; readonly body: unknown; readonly caller: Caller }
  | { readonly type: 'prepared' }
  | { readonly type: 'probed'; readonly batch: number; readonly results: readonly ProbeResult[] }
  /** `indeterminate`: no answer came, and the entry may or may not have landed. */
  | { readonly type: 'appended'; readonly outcome: 'appended' | 'conflict' | 'indeterminate' }
  /** The writer of the entry asked for: `none` if there is no such entry, `indeterminate` if no answer came. */
  | { readonly type: 'read'; readonly writer: number | 'none' | 'indeterminate' };

/** Every effect that asks for something is answered by exactly one event, however late. */
export type CoordinatorEffect =
  | { readonly type: 'send'; readonly message: Message }
  /** Replaces any earlier alarm. */
  | { readonly type: 'alarm'; readonly afterMs: number }
  /** Wait until the launcher has carried out the scenario's faults up to the round. */
  | { readonly type: 'prepare'; readonly round: number }
  | {
      readonly type: 'probe';
      readonly batch: number;
      readonly round: number;
      readonly probes: readonly Probe[];
      readonly timeoutMs: number;
    }
  | { readonly type: 'append'; readonly entry: JournalEntry; readonly after: number }
  | { readonly type: 'read'; readonly sequence: number }
  | ({ readonly type: 'answer' } & Answer)
  /** For a round, `tookMs` is from its opening. */
  | { readonly type: 'committed'; readonly entry: JournalEntry; readonly tookMs: number }
  /** `fenced`: someone else has written to the journal, so this coordinator's books are out of date. */
  | { readonly type: 'stop'; readonly reason: 'finished' | 'fenced' };
