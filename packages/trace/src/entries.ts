/** The two levels of a trace: raw records, as taken from the bus or from disk, and the entries decoded from them. */
import type { Batch, Message, NodeId } from '@cellflow/runtime';

/** Why messages may be missing. The keys are stored in recordings and printed as `cause`, so they must not change. */
export const GAP_CAUSES = {
  trimmed: 'deleted to keep the recording within its size limit',
  interrupted: 'the recorder was killed, and its last messages may be lost',
  unrecorded: 'no recorder was listening',
  damaged: 'a file of the recording is cut short or damaged',
  disconnected: 'the connection to the bus was down',
  overflow: 'messages came faster than they could be written',
  late: 'sent before this trace began to listen',
  unreadable: 'something on the bus was not a message of this run',
  missed: 'the sender numbered them, but they were never seen',
} as const;
export type GapCause = keyof typeof GAP_CAUSES;

export type RawTraceRecord =
  | { readonly type: 'bytes'; readonly bytes: Uint8Array }
  | { readonly type: 'gap'; readonly cause: GapCause }
  /** A recorder subscribed at this point. If a sender's next message is not its first, the earlier ones were missed. */
  | { readonly type: 'subscribed' }
  /** The run had reached this round, although the messages before this point may not have been read. */
  | { readonly type: 'reached'; readonly round: number }
  /** A live source has no more records at the moment. */
  | { readonly type: 'idle' };

export interface TracedMessage {
  readonly type: 'message';
  /** The message's round. A `hello` or a `dismiss` belongs to no round, and gets the round that was in progress. */
  readonly round: number;
  readonly message: Message;
  /** The batch that held it, if any. The messages of a batch follow each other, and have its trace context. */
  readonly batch?: Batch;
}

/** Messages are, or may be, missing from round `since` through `round`. */
export interface Gap {
  readonly type: 'gap';
  readonly cause: GapCause;
  readonly since: number;
  readonly round: number;
  /** Null if the gap may affect every sender. */
  readonly sender: NodeId | null;
  /** The number of missing messages, or null if it is unknown. */
  readonly missing: number | null;
}

export type TraceEntry = TracedMessage | Gap;

/** A range of rounds that includes both ends. */
export interface RoundRange {
  readonly first: number;
  readonly last: number;
}

export const ALL_ROUNDS: RoundRange = { first: 0, last: Infinity };
