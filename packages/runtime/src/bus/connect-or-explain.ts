import { InputError } from '@cellflow/scenario';
import type { BusAddress } from './address.ts';
import type { Bus } from './bus.ts';
import { connectBus, type ConnectOptions } from './nats.ts';

/** No server answered at all. One that refuses a credential or a certificate gives a plain `InputError`. */
export class NoServerError extends InputError {
  readonly reason: string;
  readonly remedy: string;

  constructor(reason: string, remedy: string) {
    super(`${reason} ${remedy}`);
    this.reason = reason;
    this.remedy = remedy;
  }
}

const isAboutCredential = (message: string): boolean => /authoriz|authentic/i.test(message);
const isAboutTls = (message: string): boolean => /certificate|tls/i.test(message);

/** Suggests a fix for a connection that has failed. */
export function connectionAdvice({ message }: Error): string {
  if (isAboutCredential(message)) {
    return 'Give its credential in CELLFLOW_NATS_TOKEN, in CELLFLOW_NATS_USER and CELLFLOW_NATS_PASSWORD, or in CELLFLOW_NATS_CREDS.';
  }
  if (isAboutTls(message)) return "Name the server's certificate authority in CELLFLOW_NATS_CA.";
  // When a server has too many connections, the client reports only a timeout.
  return /timeout/i.test(message)
    ? 'Check that it can be reached. If it has reached `max_connections`, raise that, or run more cells in each process.'
    : 'Check that it runs, with JetStream on (nats-server -js).';
}

/** Connects to a server that the user named. On failure, throws an `InputError` that suggests a fix. */
export async function connectOrExplain(address: BusAddress, options: ConnectOptions): Promise<Bus> {
  try {
    return await connectBus(address, options);
  } catch (caught) {
    const error = caught as Error;
    const { message } = error;
    const [reason, remedy] = [
      `Cannot connect to NATS at ${address.servers.join(', ')}: ${message}.`,
      connectionAdvice(error),
    ];
    throw isAboutCredential(message) || isAboutTls(message)
      ? new InputError(`${reason} ${remedy}`)
      : new NoServerError(reason, remedy);
  }
}
