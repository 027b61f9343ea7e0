// Runs cells on two hosts, simulated by network namespaces that a veth pair connects. Needs Linux, root and iproute2.
// Run it with `npm run test:hosts`.
import { execFileSync } from 'node:child_process';
import { POLICIES } from '@cellflow/scenario';
import { expect, onTestFinished, test } from 'vitest';
import { ownServer } from '../../launcher/test/own-server.ts';
import { eventually } from '../../launcher/test/support.ts';
import { fileWith, json, start } from './cellflow.ts';

const ip = (line) => execFileSync('ip', line.split(' '));

/** Starts the server, the coordinator and half the cells on one host, and the other cells on the second. */
async function twoHosts(document, rounds) {
  const [near, far] = ['near', 'far'].map((name) => `cellflow-${process.pid}-${name}`);
  for (const host of [near, far]) {
    ip(`netns add ${host}`);
    onTestFinished(() => void ip(`netns del ${host}`));
  }
  ip(`link add veth0 netns ${near} type veth peer name veth0 netns ${far}`);
  [near, far].forEach((host, index) => {
    for (const line of [`addr add 10.77.0.${index + 1}/30 dev veth0`, 'link set veth0 up', 'link set lo up'])
      ip(`-n ${host} ${line}`);
  });

  const on = (host) => ['ip', 'netns', 'exec', host];
  const environment = { CELLFLOW_NATS_URL: (await ownServer({ host: '10.77.0.1', prefix: on(near) })).address };
  const scenario = fileWith(document);
  const run = (host, ...args) => start(args, environment, { prefix: on(host) });
  run(near, 'cell', '--part', '1/2', '--scenario', scenario);
  run(far, 'cell', '--part', '2/2', '--scenario', scenario);
  return {
    coordinator: run(near, 'coordinator', '--scenario', scenario, '--rounds', rounds, '--drain', '--period', 10),
    setLink: (state) => ip(`-n ${near} link set veth0 ${state}`),
    check: async () => JSON.parse((await run(far, 'check', '--json').done).stdout),
    simulated: () => json('sim', scenario, '--rounds', rounds, '--drain'),
  };
}

const crossing = {
  layout: { squares: { cols: 4, rows: 4 } },
  colors: {
    blue: { sources: [[0, 1]], targets: [[3, 2]], count: 20 },
    red: { sources: [[1, 3]], targets: [[2, 0]], count: 20 },
  },
  placement: 'random',
};

test.each(POLICIES)("two hosts give the simulator's digest under %s", async (policy) => {
  const grid = await twoHosts({ ...crossing, policy }, 400);
  expect((await grid.coordinator.done).code).toBe(0);
  expect((await grid.check()).digest).toBe((await grid.simulated()).digest);
});

test('a partition between the hosts heals with nothing lost', async () => {
  const grid = await twoHosts({ ...crossing, policy: 'platoon', faults: [{ round: 40, fail: [[0, 3]] }] }, 2500);
  const waitForLog = (pattern) => eventually(() => pattern.test(grid.coordinator.output.stderr));
  await waitForLog(/round 40: 0-3 found dead/);
  grid.setLink('down');
  await waitForLog(/round \d+: .*2-2.* found dead/);
  grid.setLink('up');
  await waitForLog(/2-2.* rejoined/);
  await grid.coordinator.done;
  expect(await grid.check()).toMatchObject({
    placed: 40,
    delivered: { blue: 20, red: 20 },
    violations: [],
    replay: { agrees: true },
  });
});
