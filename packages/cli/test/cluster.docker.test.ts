// Three servers and a standby coordinator in real containers. It needs a Docker engine: `npm run test:docker`.
import { test } from 'vitest';
import { eventually, project, scenario } from './compose-project.ts';

test('on a cluster, the run outlives any one server and the active coordinator', async () => {
  const grid = project();
  await grid.write(scenario, '--cluster');
  await grid.up();
  await grid.deliversMore();
  for (const server of ['nats-1', 'nats-2', 'nats-3']) {
    await grid.compose('kill', server);
    await grid.deliversMore();
    await grid.compose('start', server);
    await eventually(async () => (await grid.logs(server)).match(/Server is ready/g).length > 1);
  }
  const active = /round 1: the grid is running/.test(await grid.logs('coordinator')) ? 'coordinator' : 'standby';
  await grid.compose('kill', active);
  await grid.deliversMore();
});
