import { InputError } from '@cellflow/scenario';
import type { BusAddress } from './address.ts';
import type { Bus } from './bus.ts';
import { connectBus, type ConnectOptions } from './nats.ts';

/** Connects to a server that the user named. On failure, throws an `InputError` that suggests a fix. */
export async function connectOrExplain(address: BusAddress, options: ConnectOptions): Promise<Bus> {
  try {
    return await connectBus(address, options);
  } catch (error) {
    const { message } = error as Error;
    const advice = /authoriz|authentic/i.test(message)
      ? 'Give its credential in CELLFLOW_NATS_TOKEN, in CELLFLOW_NATS_USER and CELLFLOW_NATS_PASSWORD, or in CELLFLOW_NATS_CREDS.'
      : /certificate|tls/i.test(message)
        ? "Name the server's certificate authority in CELLFLOW_NATS_CA."
        : 'Check that it runs, with JetStream on (nats-server -js).';
    throw new InputError(`Cannot connect to NATS at ${address.servers.join(', ')}: ${message}. ${advice}`);
  }
}
