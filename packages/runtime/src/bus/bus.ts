/** The interface to the message broker. The `nats*.ts` files implement it, and only they import the client library. */
import type { ServerError } from './server-error.ts';

export type RequestOutcome = Uint8Array | 'absent' | 'silent';

export type Listener = (data: Uint8Array, reply: (data: Uint8Array) => void, subject: string) => void;

/** Just after a cluster has changed its leader, a read may miss a message. It is repeated after this long. */
export const REREAD_AFTER_MS = 2000;

export interface StreamMessage {
  readonly sequence: number;
  readonly data: Uint8Array;
}

export interface StreamInfo {
  readonly firstSequence: number;
  /** The highest sequence number used so far, even if that message has been deleted. */
  readonly lastSequence: number;
  readonly replicas: number;
  /** How many of the replicas are up to date. */
  readonly currentReplicas: number;
  readonly isOnCluster: boolean;
  /** Whether an append that the server refuses may still use up a sequence number. */
  readonly refusalsLeaveGaps: boolean;
  /** Whether the stream is set up to delete messages by itself. */
  readonly dropsOldMessages: boolean;
}

export interface StreamSettings {
  readonly replicas: number;
  /** If given, the stream keeps only its latest messages. Otherwise it refuses new ones when it is full. */
  readonly maxMessages?: number;
  readonly maxBytes?: number;
}

/** What the account allows. A number is `Infinity` where there is no limit. */
export interface AccountLimits {
  readonly freeStreams: number;
  readonly freeBytes: number;
  readonly maxStreamBytes: number;
  /** Whether every stream must have a limit on its size. */
  readonly requiresMaxBytes: boolean;
}

/** A durable, ordered log. Every method rejects with a `ServerError` if the server refuses, or does not answer. */
export interface Stream {
  /** Null if the stream does not exist. */
  info(): Promise<StreamInfo | null>;
  create(subjects: string, settings: StreamSettings): Promise<void>;
  setReplicas(replicas: number): Promise<void>;
  /** Appends unconditionally, and returns the new message's sequence number. */
  add(subject: string, data: Uint8Array): Promise<number>;
  /** Appends only if `after` is still the last sequence number. */
  append(subject: string, data: Uint8Array, after: number): Promise<'appended' | 'conflict'>;
  read(sequence: number): Promise<StreamMessage | null>;
  readLast(subject: string): Promise<StreamMessage | null>;
  /** The first message on the subject whose sequence number is `sequence` or higher. */
  readNext(subject: string, sequence: number): Promise<StreamMessage | null>;
  /** Deletes the subject's messages whose sequence number is below `before`. */
  purge(subject: string, before: number): Promise<void>;
}

export interface Bus {
  /** The size of the largest message that the server takes, headers included. */
  readonly maxPayloadBytes: number;
  /** Whether the server belongs to a cluster. */
  readonly isClustered: boolean;
  /** Delivers at most once. The message is lost if the connection is down. */
  publish(subject: string, data: Uint8Array): void;
  /** Returns a function that unsubscribes. Messages from one publisher arrive in order. */
  subscribe(subject: string, listener: Listener): () => void;
  /**
   * Resolves to the reply, to `absent` if the subject has no subscriber, or to `silent` if no reply came in time.
   * Rejects with a `ServerError` if the request is denied or too large.
   */
  request(subject: string, data: Uint8Array, timeoutMs: number): Promise<RequestOutcome>;
  /**
   * Resolves to true when the server has received everything sent on the current connection, or to false if it is down.
   */
  flush(): Promise<boolean>;
  /** Returns a function that removes the listener. It is told whether another process of the server has answered. */
  onReconnect(listener: (isNewServer: boolean) => void): () => void;
  /**
   * Reports each message or subscription that is denied, and each message that is too large. The subject is null if the
   * server does not name it.
   */
  onRefusal(listener: (subject: string | null, error: ServerError) => void): void;
  stream(name: string): Stream;
  /** The limits for streams with this many replicas. Null if the server does not tell them. */
  accountLimits(replicas: number): Promise<AccountLimits | null>;
  /** Resolves when the connection is permanently closed, with the cause unless `close` was called. */
  readonly closed: Promise<Error | null>;
  close(): Promise<void>;
}
