import { execFileSync } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { Random } from '@cellflow/random';
import { DEFAULT_TIMING } from '@cellflow/runtime';
import { buildScenario, POLICIES } from '@cellflow/scenario';
import { expect, test } from 'vitest';
import { flow, scenarioFromMap } from '../../simulator/test/support.ts';
import { crossing, expectSameAsSimulator, expectUnaffectedBy, lane } from './compare-with-simulator.ts';
import { eventually, killService, launch, remote } from './support.ts';

test("random faults, the first of them before round 1, give the simulator's digest", async () => {
  const scenario = lane({ randomFaults: { fail: 0.01, recover: 0.2 }, faults: [{ round: 1, fail: ['1-0'] }] });
  const { records } = await expectSameAsSimulator(scenario, { rounds: 150, drain: false });
  expect(records.flatMap(({ events }) => events.recover).length).toBeGreaterThanOrEqual(3);
});

test.each([
  ['triangles', { cols: 3, rows: 2 }, 0.08],
  ['hexagons', { cols: 3, rows: 2 }, 0.5],
])("%s give the simulator's digest", async (tiling, size, radius) => {
  const scenario = buildScenario({
    layout: { [tiling]: size },
    entities: { radius, gap: 0.02, speed: radius },
    colors: { blue: flow(1, 6), red: flow(3, 4) },
    placement: 'random',
    batch: 2,
  });
  await expectSameAsSimulator(scenario, { rounds: 200, drain: true });
});

test('no cell is declared dead during a server outage that is longer than the failure timeout', async () => {
  await expectUnaffectedBy(
    lane(),
    async (run, grid) => {
      await run.rounds(20);
      const { nats, '0-0': source } = run.grid.pids();
      const supervisor = Number(execFileSync('ps', ['-o', 'ppid=', '-p', `${nats}`]));
      // Freezing the source makes the outage fall inside a round. Freezing the supervisor delays the server's restart.
      for (const pid of [source, supervisor]) process.kill(pid, 'SIGSTOP');
      await eventually(async () => (await grid.askCoordinator({ command: 'status' }))?.sinceRoundMs > 100);
      process.kill(nats, 'SIGKILL');
      process.kill(source, 'SIGCONT');
      await sleep(DEFAULT_TIMING.suspectAfterMs + 2000);
      process.kill(supervisor, 'SIGCONT');
    },
    { periodMs: 10 },
  );
});

test.each(POLICIES)(
  "cells that share a process simulate the scenario's faults by halting, and give the simulator's digest under %s",
  async (policy) => {
    const scenario = crossing({
      policy,
      placement: 'random',
      randomFaults: { fail: 0.001, recover: 0.1 },
      faults: [{ round: 1, fail: ['2-2'] }],
    });
    const { records } = await expectSameAsSimulator(scenario, { rounds: 400, drain: true }, { cellsPerProcess: 4 });
    expect(records.flatMap(({ events }) => events.recover).length).toBeGreaterThanOrEqual(2);
  },
);

test('under weave, a killed coordinator and a killed server leave the run unaffected', async () => {
  const injectFault = async (run) => {
    for (const victim of ['coordinator', 'nats']) {
      await run.rounds(40);
      await killService(run, victim);
    }
  };
  await expectUnaffectedBy(crossing({ policy: 'weave' }), injectFault, { periodMs: 5, checkpointEveryRounds: 25 });
});

test('cells killed at arbitrary moments lose nothing, and the replay agrees round for round', async () => {
  const run = launch(scenarioFromMap(['....', '....'], { blue: flow('0-0', '3-0') }, { placement: 'random' }));
  const random = new Random(5);
  for (let kills = 0; kills < 8; kills++) {
    await run.rounds(random.integer(10, 40));
    const victim = random.pick(run.gridState.occupied().concat(3));
    await run.grid.kill(victim);
    // Half of them restart before their death has been detected.
    if (kills % 2 === 0) await run.until(() => run.gridState.down.has(victim));
    await run.grid.revive(victim);
    await run.until(() => run.records.flatMap(({ events }) => events.recover).length > kills);
  }
  await (await remote(run)).askCoordinator({ command: 'drain' });
  await run.finished;
  const { placed, delivered } = await run.audit();
  expect(run.records.flatMap(({ events }) => events.fail)).toHaveLength(8);
  expect(delivered).toEqual({ blue: placed });
});
