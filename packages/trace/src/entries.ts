/** What a trace is made of, at its two levels: bytes as they were seen, and messages as they are read. */
import type { Message, NodeId } from '@cellflow/runtime';

export const GAP_CAUSES = {
  trimmed: 'deleted to keep the recording within its bound',
  interrupted: 'the recorder was killed, and its last messages may be lost',
  unrecorded: 'no recorder was listening',
  damaged: 'a file of the recording is cut short or damaged',
  disconnected: 'the connection to the bus was down',
  overflow: 'messages came faster than they could be written',
  late: 'sent before this trace began to listen',
  unreadable: 'something on the bus was no message of this run',
  missed: 'numbered by the sender, and never seen',
} as const;
export type GapCause = keyof typeof GAP_CAUSES;

export type Sighting =
  | { readonly type: 'bytes'; readonly bytes: Uint8Array }
  | { readonly type: 'gap'; readonly cause: GapCause }
  /** A recorder subscribed here. A sender that is not at its first message has sent some that were missed. */
  | { readonly type: 'subscribed' }
  /** The rounds had come this far, though the messages before this point may not have been read. */
  | { readonly type: 'reached'; readonly round: number }
  /** There is nothing more for now. */
  | { readonly type: 'idle' };

export interface Traced {
  readonly type: 'message';
  /** The message's own round; for a `hello` or a `dismiss`, which belong to none, the round then under way. */
  readonly round: number;
  readonly message: Message;
}

/** Messages are, or may be, missing between two rounds, both included. */
export interface Gap {
  readonly type: 'gap';
  readonly cause: GapCause;
  readonly since: number;
  readonly round: number;
  /** Null if the gap is in everyone's messages. */
  readonly sender: NodeId | null;
  /** Null if it is not known how many. */
  readonly missing: number | null;
}

export type TraceEntry = Traced | Gap;

/** Both ends are included. */
export interface Rounds {
  readonly first: number;
  readonly last: number;
}

export const ALL_ROUNDS: Rounds = { first: 0, last: Infinity };

export function isInRound({ kind }: Message): boolean {
  return kind !== 'hello' && kind !== 'dismiss';
}
