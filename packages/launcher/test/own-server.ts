import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { findServer } from '../src/installation.ts';
import { scratch } from './support.ts';
import { TestProcess } from './test-process.ts';

/** Runs a standalone NATS server with JetStream until the test ends. `prefix` is a command to run it under. */
export async function ownServer({
  configuration = '',
  store = scratch(),
  host = '127.0.0.1',
  port = -1,
  prefix = [],
} = {}) {
  const file = join(scratch(), 'nats.conf');
  writeFileSync(file, `${configuration}\n`);
  const server = new TestProcess([...prefix, findServer(), '-c', file, '-js', '-sd', store, '-a', host, '-p', port]);
  const [, chosen] = await server.waitForOutput(/client connections on \S+:(\d+)[^]*Server is ready/);
  return { server, port: chosen, address: `${host}:${chosen}` };
}
