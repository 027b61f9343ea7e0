/** What the runtime needs of a message broker. */

/** NATS takes 1 MiB by default. The rest is room for the envelope and headers. */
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
  /** Does nothing if it exists. */
  create(subjects: string, settings: { readonly replicas: number; readonly maxMessages?: number }): Promise<void>;
  /** Appends whatever the last sequence number is, and gives the new one. */
  add(subject: string, data: Uint8Array): Promise<number>;
  /** Appends only if `after` is still the last sequence number. */
  append(subject: string, data: Uint8Array, after: number): Promise<'appended' | 'conflict'>;
  read(sequence: number): Promise<StreamMessage | null>;
  readLast(subject: string): Promise<StreamMessage | null>;
  /** The first on the subject at or after the sequence number. */
  readNext(subject: string, sequence: number): Promise<StreamMessage | null>;
  /** Deletes the subject's messages before the sequence number. */
  purge(subject: string, before: number): Promise<void>;
}

export interface Bus {
  /** At most once: it vanishes if the connection is down. */
  publish(subject: string, data: Uint8Array): void;
  /** Returns the way to unsubscribe. One publisher's messages arrive in order. */
  subscribe(subject: string, listener: Listener): () => void;
  /** `absent` if nobody subscribes to the subject, and `silent` if no answer came in time. */
  request(subject: string, data: Uint8Array, timeoutMs: number): Promise<RequestOutcome>;
  /** True when the server has seen everything sent so far, and false if the connection is down. */
  flush(): Promise<boolean>;
  onReconnect(listener: () => void): () => void;
  stream(name: string): Stream;
  /** Resolves, with the cause if there is one, when the connection has ended for good. */
  readonly closed: Promise<Error | null>;
  close(): Promise<void>;
}
