/** The interface to the message broker. `nats.ts` implements it. */

/** NATS limits a message to 1 MiB by default. The difference leaves room for the envelope and headers. */
export const MAX_PAYLOAD_BYTES = 900_000;

export type RequestOutcome = Uint8Array | 'absent' | 'silent';

export type Listener = (data: Uint8Array, reply: (data: Uint8Array) => void) => void;

export interface StreamMessage {
  readonly sequence: number;
  readonly data: Uint8Array;
}

/** A durable, ordered log. Every method rejects if the server does not answer. */
export interface Stream {
  exists(): Promise<boolean>;
  /** Does nothing if the stream already exists. */
  create(subjects: string, settings: { readonly replicas: number; readonly maxMessages?: number }): Promise<void>;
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
  /** Delivers at most once. The message is lost if the connection is down. */
  publish(subject: string, data: Uint8Array): void;
  /** Returns a function that unsubscribes. Messages from one publisher arrive in order. */
  subscribe(subject: string, listener: Listener): () => void;
  /** Resolves to the reply, to `absent` if the subject has no subscriber, or to `silent` if no reply came in time. */
  request(subject: string, data: Uint8Array, timeoutMs: number): Promise<RequestOutcome>;
  /**
   * Resolves to true when the server has received everything sent on the current connection, or to false if it is down.
   */
  flush(): Promise<boolean>;
  /** Returns a function that removes the listener. */
  onReconnect(listener: () => void): () => void;
  stream(name: string): Stream;
  /** Resolves when the connection is permanently closed, with the error that closed it, if any. */
  readonly closed: Promise<Error | null>;
  close(): Promise<void>;
}
