/** Translates the errors of the NATS client and server into causes and remedies. */
import { ErrorCode, type NatsConnection, type NatsError } from 'nats';
import { ServerError, type ServerErrorKind } from './server-error.ts';

/** Error codes of the JetStream API that are ordinary outcomes. */
export const STREAM_NOT_FOUND = 10059;
export const NO_MESSAGE_FOUND = 10037;
export const WRONG_LAST_SEQUENCE = 10071;

const STREAM_NAME_IN_USE = 10058;
const BAD_REQUEST = 400;

const SMALLER_JOURNAL = 'A smaller --keep-rounds needs less. NATS 2.9 counts deleted entries until it is restarted.';
const SERVER_STORAGE = `Raise \`max_file_store\` and restart the server, or delete other streams. ${SMALLER_JOURNAL}`;
const ACCOUNT_STORAGE = `Raise the account's \`max_file\`, or delete other streams. ${SMALLER_JOURNAL}`;
const ENABLE_JETSTREAM = 'Start it with JetStream on: nats-server -js. A full disk may also turn JetStream off.';

/** By the JetStream API's error code. */
const REFUSALS: Readonly<Record<number, readonly [kind: ServerErrorKind, remedy: string]>> = {
  10002: ['limit', ACCOUNT_STORAGE],
  10005: ['unsupported', 'Start all servers of the cluster, check that they have room, or give fewer --replicas.'],
  10023: ['limit', SERVER_STORAGE],
  10027: ['limit', "A grid needs three streams. Raise the account's `max_streams`, or delete other streams."],
  10039: ['unsupported', 'Enable JetStream for the account.'],
  10047: ['limit', "Raise the server's `max_file_store` or the account's `max_file`, or delete other streams."],
  10054: ['limit', "Raise the stream's `max_msg_size`."],
  [STREAM_NOT_FOUND]: ['missing', "Restore the server's store, or start a new run with another --grid."],
  10065: ['unsupported', "Another stream takes the grid's subjects. Narrow that stream, or choose another --grid."],
  10074: ['unsupported', 'Use a cluster, or leave out --replicas.'],
  10076: ['unsupported', ENABLE_JETSTREAM],
  10077: ['limit', `Raise the stream's limit (\`nats stream edit\`), or free the server's disk. ${SMALLER_JOURNAL}`],
  10109: ['unsupported', 'A sealed stream can only be read. Start a new run with another --grid.'],
  10113: ['limit', 'Let this user publish to $JS.API.INFO, so that cellflow can learn the limits.'],
  10122: ['limit', "Raise the account's `disk_max_stream_bytes`."],
};

export const apiErrorCode = (error: unknown): number | undefined => (error as NatsError).api_error?.err_code;

export function deniedError({ operation, subject }: { operation: string; subject: string }): ServerError {
  return new ServerError(
    'denied',
    `The NATS server does not let this user ${operation === 'publish' ? 'publish' : 'subscribe'} to ${subject}.`,
    'Allow it; `cellflow permissions` prints what each role needs.',
  );
}

/** Returns null unless the server denies a message, or the client refuses one for its size. */
export function refusedMessage(error: unknown, subject: string): ServerError | null {
  const { code, permissionContext } = error as NatsError;
  if (permissionContext) return deniedError(permissionContext);
  if (code !== (ErrorCode.MaxPayloadExceeded as string)) return null;
  return new ServerError(
    'limit',
    `A message on ${subject} is larger than the NATS server takes.`,
    "Raise the server's `max_payload`.",
  );
}

/** Call it after an error event. The client keeps the server's error message only in a private field. */
export function refusedSubscription(connection: NatsConnection): ServerError | null {
  const { lastError } = (connection as unknown as { protocol: { lastError?: Error } }).protocol;
  if (!/maximum subscriptions exceeded/i.test(lastError?.message ?? '')) return null;
  const remedy = 'Raise its `max_subscriptions`. A process needs four for each of its cells, and a coordinator five.';
  return new ServerError('limit', 'The NATS server takes no more subscriptions from this process.', remedy);
}

export interface StreamErrorContext {
  readonly stream: string;
  /** False only for a server that runs no JetStream, and has no peers that might. */
  readonly mayHaveJetStream: boolean;
}

/** Returns the error unchanged if it does not come from NATS. */
export function streamError(error: unknown, { stream, mayHaveJetStream }: StreamErrorContext): unknown {
  const { name, code, message, api_error: apiError } = error as NatsError;
  if (name !== 'NatsError') return error;
  const refused = refusedMessage(error, `stream ${stream}`);
  if (refused) return refused;
  const hasNoResponder = code === (ErrorCode.NoResponders as string) && !apiError;
  if (hasNoResponder && !mayHaveJetStream) {
    return new ServerError('unsupported', 'The NATS server keeps no streams.', ENABLE_JETSTREAM);
  }

  const known = REFUSALS[apiError?.err_code ?? 0];
  // A name is in use when two processes create a stream at once. The next try finds the stream.
  if (apiError && (known ?? (apiError.code === BAD_REQUEST && apiError.err_code !== STREAM_NAME_IN_USE))) {
    const [kind, remedy] = known ?? ['unsupported', "See the server's log."];
    return new ServerError(kind, `The NATS server refuses stream ${stream}: ${apiError.description}.`, remedy);
  }
  // On a full disk the server gives no error. It just stops answering.
  const detail = apiError?.description ?? (hasNoResponder ? 'no responders' : message.toLowerCase());
  return new ServerError(
    'unavailable',
    `The NATS server does not answer for stream ${stream} (${detail}).`,
    'Check that it runs, or most of a cluster does. If its disk is full, free some space and restart it.',
  );
}
