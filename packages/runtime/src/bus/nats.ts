/** Implements `Bus` on NATS. This is the only module that imports the client library. */
import { readFileSync } from 'node:fs';
import {
  connect,
  credsAuthenticator,
  ErrorCode,
  Events,
  type MsgRequest,
  type NatsConnection,
  type NatsError,
  StorageType,
} from 'nats';
import type { BusAddress } from './address.ts';
import type { Bus, Stream, StreamMessage } from './bus.ts';

const STREAM_TIMEOUT_MS = 2000;

// Error codes of the JetStream API.
const STREAM_NOT_FOUND = 10059;
const NO_MESSAGE_FOUND = 10037;
const WRONG_LAST_SEQUENCE = 10071;

const apiErrorCode = (error: unknown): number | undefined => (error as NatsError).api_error?.err_code;

function openStream(connection: NatsConnection, name: string): Stream {
  const client = connection.jetstream({ timeout: STREAM_TIMEOUT_MS });
  const manager = connection.jetstreamManager({ timeout: STREAM_TIMEOUT_MS, checkAPI: false });
  const get = async (query: MsgRequest): Promise<StreamMessage | null> => {
    try {
      const { seq, data } = await (await manager).streams.getMessage(name, query);
      return { sequence: seq, data };
    } catch (error) {
      if (apiErrorCode(error) === NO_MESSAGE_FOUND) return null;
      throw error;
    }
  };
  const exists = async (): Promise<boolean> => {
    try {
      await (await manager).streams.info(name);
      return true;
    } catch (error) {
      if (apiErrorCode(error) === STREAM_NOT_FOUND) return false;
      throw error;
    }
  };
  return {
    exists,
    async create(subjects, { replicas, maxMessages = -1 }) {
      if (await exists()) return;
      const settings = { storage: StorageType.File, max_msgs: maxMessages, num_replicas: replicas };
      await (await manager).streams.add({ name, subjects: [subjects], ...settings });
    },
    async append(subject, data, after) {
      try {
        await client.publish(subject, data, { expect: { lastSequence: after } });
        return 'appended';
      } catch (error) {
        if (apiErrorCode(error) === WRONG_LAST_SEQUENCE) return 'conflict';
        throw error;
      }
    },
    add: async (subject, data) => (await client.publish(subject, data)).seq,
    async purge(filter, seq) {
      await (await manager).streams.purge(name, { filter, seq });
    },
    // Servers support `next_by_subj` since 2.9, but the client's types do not include it.
    readNext: (subject, seq) => get({ seq, next_by_subj: subject } as MsgRequest),
    read: (seq) => get({ seq }),
    readLast: (subject) => get({ last_by_subj: subject }),
  };
}

export interface ConnectOptions {
  /** Shown in the server's monitoring. */
  readonly name: string;
  /** If true, retry until the server is reachable, as a service must. If false, fail on the first error. */
  readonly wait: boolean;
}

export async function connectBus(address: BusAddress, { name, wait }: ConnectOptions): Promise<Bus> {
  const connection = await connect({
    name,
    servers: [...address.servers],
    token: address.token,
    user: address.user,
    pass: address.password,
    ...(address.credsFile && { authenticator: credsAuthenticator(readFileSync(address.credsFile)) }),
    ...(address.tls && { tls: address.tls }),
    waitOnFirstConnect: wait,
    maxReconnectAttempts: -1,
    reconnectTimeWait: 200,
    // Connecting to a container that has just died hangs, and the client retries only after this timeout.
    timeout: wait ? 4000 : 20_000,
    // The client detects a silent network partition after about three ping intervals.
    pingInterval: 5000,
    noAsyncTraces: true,
  });

  const reconnectListeners = new Set<() => void>();
  void (async () => {
    for await (const { type } of connection.status()) {
      if (type === Events.Reconnect) for (const listener of reconnectListeners) listener();
    }
  })();

  return {
    publish(subject, data) {
      if (!connection.isClosed()) connection.publish(subject, data);
    },
    subscribe(subject, listener) {
      const subscription = connection.subscribe(subject, {
        callback(error, message) {
          if (error) return;
          try {
            listener(message.data, (data) => connection.isClosed() || message.respond(data));
          } catch (listenerError) {
            // An exception thrown here would silently stop the connection's reader, so crash the process instead.
            queueMicrotask(() => {
              throw listenerError;
            });
          }
        },
      });
      return () => subscription.unsubscribe();
    },
    async request(subject, data, timeoutMs) {
      try {
        return (await connection.request(subject, data, { timeout: timeoutMs })).data;
      } catch (error) {
        return (error as NatsError).code === (ErrorCode.NoResponders as string) ? 'absent' : 'silent';
      }
    },
    flush: () =>
      connection.flush().then(
        () => true,
        () => false,
      ),
    onReconnect(listener) {
      reconnectListeners.add(listener);
      return () => reconnectListeners.delete(listener);
    },
    stream: (stream) => openStream(connection, stream),
    closed: connection.closed().then((cause) => cause ?? null),
    close: () => connection.close(),
  };
}
