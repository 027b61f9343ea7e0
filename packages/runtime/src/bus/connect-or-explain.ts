import { InputError } from '@cellflow/scenario';
import type { BusAddress } from './address.ts';
import type { Bus } from './bus.ts';
import { connectBus, type ConnectOptions } from './nats.ts';

/** Suggests a fix for a connection that has failed. */
export function connectionAdvice({ message }: Error): string {
  if (/authoriz|authentic/i.test(message)) {
    return 'Give its credential in CELLFLOW_NATS_TOKEN, in CELLFLOW_NATS_USER and CELLFLOW_NATS_PASSWORD, or in CELLFLOW_NATS_CREDS.';
  }
  if (/certificate|tls/i.test(message)) return "Name the server's certificate authority in CELLFLOW_NATS_CA.";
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
    throw new InputError(
      `Cannot connect to NATS at ${address.servers.join(', ')}: ${error.message}. ${connectionAdvice(error)}`,
    );
  }
}
