import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { RemoteGrid } from '@cellflow/client';
import { installedPath } from '@cellflow/installation';
import { connectOrExplain } from '@cellflow/runtime';
import { connect } from 'nats';
import { expect, onTestFinished } from 'vitest';
import { findServer } from '../src/server-places.ts';
import { eventually, scratch } from './support.ts';
import { TestProcess } from './test-process.ts';

/** The server that `up` would use, and the bundled one if that is another. Versions differ in how they refuse. */
export const SERVERS = [...new Set([findServer(), installedPath('dist', 'server', 'bin', 'nats-server')])].filter(
  existsSync,
);

/**
 * Runs a standalone NATS server with JetStream until the test ends. `prefix` is a command to run it under.
 * `jetstream` holds settings for JetStream, or is false to turn it off.
 */
export async function ownServer({
  configuration = '',
  store = scratch(),
  host = '127.0.0.1',
  port = -1,
  prefix = [],
  binary = findServer(),
  environment = {},
  jetstream = '',
} = {}) {
  const file = join(scratch(), 'nats.conf');
  // Not the flag -js: NATS 2.9 would turn JetStream off at a reload.
  const storage = jetstream === false ? '' : `jetstream {\n  store_dir: "${store}"\n  ${jetstream}\n}`;
  const write = (text) => writeFileSync(file, `${storage}\n${text}\n`);
  write(configuration);
  const flags = ['-c', file, '-a', host, '-p', port];
  const server = new TestProcess([...prefix, binary, ...flags], environment);
  const [, chosen] = await server.waitForOutput(/client connections on \S+:(\d+)[^]*Server is ready/);
  return {
    server,
    port: chosen,
    address: `${host}:${chosen}`,
    /** Changes the configuration of the running server. */
    async reload(changed) {
      const reloads = () => server.stderr.split('Reloaded server configuration').length;
      const before = reloads();
      write(changed);
      server.child.kill('SIGHUP');
      await eventually(() => reloads() > before || server.stderr.includes('Failed to reload'));
      expect(server.stderr).not.toContain('Failed to reload');
    },
    /** Kills the server, and starts another on its port and store, with no other settings. */
    async restart() {
      await server.stop('SIGKILL');
      return ownServer({ store, host, port: chosen, prefix, binary, environment });
    },
  };
}

/** A configuration whose one account has these JetStream limits, and needs no credential. */
export const accountWith = (limits) =>
  `accounts { A { jetstream { ${limits} }, users: [{ user: a, password: "a" }] } }\nno_auth_user: a`;

export async function busOn(url) {
  const bus = await connectOrExplain({ servers: url.split(',') }, { name: 'test', wait: false });
  onTestFinished(() => bus.close());
  return bus;
}

export async function gridOn(url) {
  const grid = await RemoteGrid.connect({ address: { servers: url.split(',') }, grid: 'main' });
  onTestFinished(() => grid.close());
  return grid;
}

/** The NATS client's own interface to streams, as an administrator would use it. */
export async function streamsOn(url) {
  const connection = await connect({ servers: url.split(','), maxReconnectAttempts: -1, reconnectTimeWait: 100 });
  onTestFinished(() => connection.close());
  return (await connection.jetstreamManager({ checkAPI: false, timeout: 2000 })).streams;
}
