import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { onTestFinished } from 'vitest';
import { ownServer, streamsOn } from './own-server.ts';
import { eventually } from './support.ts';

/** A proxy in front of a server's cluster port. It holds back all bytes for `link.delayMs`, and keeps their order. */
async function routeProxy(link) {
  const target = { port: null };
  const forward = (from, to) => {
    let sent = Promise.resolve();
    from.on('data', (data) => {
      const due = link.delayMs > 0 && new Promise((resolve) => setTimeout(resolve, link.delayMs));
      sent = Promise.all([sent, due]).then(() => to.write(data));
    });
    from.on('error', () => {}).on('close', () => to.destroy());
  };
  const listener = createServer({ noDelay: true }, (client) => {
    if (target.port === null) return client.destroy();
    const server = connect({ host: '127.0.0.1', port: target.port, noDelay: true });
    forward(client, server);
    forward(server, client);
  });
  await once(listener.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void listener.close());
  return { address: `127.0.0.1:${listener.address().port}`, target };
}

/** Runs a cluster of servers named n0, n1 and so on. Resolves once it can place a stream on all of them. */
export async function ownCluster({ size = 3, configuration = '', ...options } = {}) {
  const link = { delayMs: 0 };
  const proxies = await Promise.all(Array.from({ length: size }, () => routeProxy(link)));
  const routes = proxies.map(({ address }) => `"nats://${address}"`).join(', ');
  const configurationOf = (index, rest) =>
    `server_name: n${index}\ncluster { name: test, host: 127.0.0.1, port: -1, advertise: "${proxies[index].address}", routes: [${routes}] }\n${rest}`;
  const servers = await Promise.all(
    proxies.map(async ({ target }, index) => {
      const started = await ownServer({ ...options, configuration: configurationOf(index, configuration) });
      target.port = Number((await started.server.waitForOutput(/route connections on \S+:(\d+)/))[1]);
      return started;
    }),
  );
  // A frozen server would not stop at the end of the test.
  onTestFinished(() => servers.forEach(({ server }) => server.child.kill('SIGKILL')));
  const url = servers.map(({ address }) => address).join(',');
  const streams = await streamsOn(url);
  await eventually(() => streams.add({ name: 'ready', num_replicas: size }).catch(() => false));
  return {
    servers,
    url,
    streams,
    /** Slows all traffic between the servers. */
    delayRoutes: (delayMs) => void (link.delayMs = delayMs),
    reload: (changed) => Promise.all(servers.map((server, index) => server.reload(configurationOf(index, changed)))),
  };
}
