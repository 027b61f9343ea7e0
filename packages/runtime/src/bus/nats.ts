/** Implements `Bus` on NATS. */
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { connect, credsAuthenticator, ErrorCode, Events, type NatsConnection, type NatsError } from 'nats';
import { isReserved } from '../wire/subjects.ts';
import type { BusAddress } from './address.ts';
import type { Bus } from './bus.ts';
import { deniedError, refusedMessage, refusedSubscription } from './nats-errors.ts';
import { openStream, readAccountLimits } from './nats-stream.ts';
import type { ServerError } from './server-error.ts';

const RECONNECT_DELAY_MS = 200;

export interface ConnectOptions {
  /** Shown in the server's monitoring. */
  readonly name: string;
  /** If true, retry until the server is reachable, as a service must. If false, fail on the first error. */
  readonly wait: boolean;
  /** With `wait`, called before each retry. A wrong credential is never retried. */
  readonly onFailure?: (error: Error) => void;
  /** How long one attempt may take. */
  readonly timeoutMs?: number;
}

/** The client's own wait for a first connection hides why it fails, so the retries are made here. */
async function connectOrWait(
  address: BusAddress,
  { name, wait, onFailure, timeoutMs }: ConnectOptions,
): Promise<NatsConnection> {
  const options = {
    name,
    servers: [...address.servers],
    token: address.token,
    user: address.user,
    pass: address.password,
    ...(address.credsFile && { authenticator: credsAuthenticator(readFileSync(address.credsFile)) }),
    ...(address.tls && { tls: address.tls }),
    maxReconnectAttempts: -1,
    reconnectTimeWait: RECONNECT_DELAY_MS,
    // Connecting to a container that has just died hangs, and the client retries only after this timeout.
    timeout: timeoutMs ?? (wait ? 4000 : 20_000),
    // The client detects a silent network partition after about three ping intervals.
    pingInterval: 5000,
    noAsyncTraces: true,
  };
  for (;;) {
    try {
      return await connect(options);
    } catch (error) {
      if (!wait || (error as NatsError).code === (ErrorCode.AuthorizationViolation as string)) throw error;
      onFailure?.(error as Error);
    }
    await sleep(RECONNECT_DELAY_MS);
  }
}

export async function connectBus(address: BusAddress, options: ConnectOptions): Promise<Bus> {
  const connection = await connectOrWait(address, options);
  const reconnectListeners = new Set<(isNewServer: boolean) => void>();
  const refusalListeners = new Set<(subject: string | null, error: ServerError) => void>();
  const reportRefusal = (subject: string | null, error: ServerError): void => {
    for (const listener of refusalListeners) listener(subject, error);
  };
  // The client forgets the server's description while it is disconnected.
  let knownServer = connection.info;
  const server = (): NatsConnection['info'] => (knownServer = connection.info ?? knownServer);
  let isClosing = false;
  // A server draws a new id each time it starts.
  let serverId = connection.info?.server_id;
  void (async () => {
    for await (const { type, permissionContext } of connection.status()) {
      if (type === Events.Reconnect) {
        const previousId = serverId;
        serverId = server()?.server_id;
        for (const listener of reconnectListeners) listener(serverId !== previousId);
      }
      if (permissionContext) reportRefusal(permissionContext.subject, deniedError(permissionContext));
      const overLimit = type === Events.Error && refusedSubscription(connection);
      if (overLimit) reportRefusal(null, overLimit);
    }
  })();

  function publish(subject: string, data: Uint8Array): void {
    try {
      if (!connection.isClosed()) connection.publish(subject, data);
    } catch (error) {
      const refusal = refusedMessage(error, subject);
      if (!refusal) throw error;
      reportRefusal(subject, refusal);
    }
  }

  return {
    get maxPayloadBytes() {
      return server()?.max_payload ?? 0;
    },
    get isClustered() {
      return Boolean(server()?.cluster);
    },
    publish,
    subscribe(subject, listener) {
      if (connection.isClosed()) return () => undefined;
      const hasWildcard = subject.includes('*');
      const subscription = connection.subscribe(subject, {
        callback(error, message) {
          // A denied subscription is also reported as a status.
          if (error) return;
          try {
            const reply = (data: Uint8Array): void => {
              // The sender chooses the reply subject, and must not get to use this process's permissions through it.
              if (message.reply && !isReserved(message.reply)) publish(message.reply, data);
            };
            // Reading a message's subject decodes it, and only a wildcard needs that.
            listener(message.data, reply, hasWildcard ? message.subject : subject);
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
        const refusal = refusedMessage(error, subject);
        if (refusal) throw refusal;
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
    onRefusal: (listener) => void refusalListeners.add(listener),
    stream: (stream) => openStream(connection, stream),
    accountLimits: (replicas) => readAccountLimits(connection, replicas),
    closed: connection.closed().then((cause) => (isClosing ? null : (cause ?? new Error('it gave no reason')))),
    close() {
      isClosing = true;
      return connection.close();
    },
  };
}
