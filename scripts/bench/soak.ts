// Looks for leaks in a long live run with faults, by comparing memory and disk use in its last and second quarters.
//
//   npm run bench -- soak [ROUNDS]
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { RemoteGrid } from '@cellflow/client';
import type { LiveGrid } from '@cellflow/launcher';
import { Random } from '@cellflow/random';
import { buildScenario } from '@cellflow/scenario';
import { Audit } from '@cellflow/simulator';
import { median, print, pssMegabytes, type Until, withLiveGrid } from './measure.ts';

const ROUNDS = Number(process.argv[2] ?? 100_000);
const FAULT_EVERY_ROUNDS = 500;
const scenario = buildScenario({
  layout: { squares: { cols: 3, rows: 3 } },
  colors: { blue: { sources: [[0, 1]], targets: [[2, 1]] }, red: { sources: [[1, 0]], targets: [[1, 2]] } },
  policy: 'platoon',
});
/** The survivor's memory is measured. It is never killed, so a leak would accumulate over the whole run. */
const [SURVIVOR, VICTIMS] = ['0-1', [1, 4, 5, 7]];

function diskMegabytes(folder) {
  const sizes = readdirSync(folder, { recursive: true }).map(
    (path) => statSync(join(folder, path), { throwIfNoEntry: false })?.size ?? 0,
  );
  return sizes.reduce((a, b) => a + b) / 2 ** 20;
}

const soak = async (grid: LiveGrid, until: Until) => {
  const remote = await RemoteGrid.connect(grid.connection);
  const random = new Random(1);
  const samples = [];
  for (let round = FAULT_EVERY_ROUNDS; round <= ROUNDS; round += FAULT_EVERY_ROUNDS) {
    await until((gridState) => gridState.round >= round);
    const { coordinator, nats, [SURVIVOR]: cell } = grid.pids();
    const memory = Object.entries({ cell, coordinator, nats, launcher: process.pid }).map(([name, pid]) => [
      name,
      pssMegabytes(pid),
    ]);
    samples.push({ ...Object.fromEntries(memory), disk: diskMegabytes(grid.folder.path) });
    const victim = random.pick(VICTIMS);
    if (random.chance(0.3)) await remote.askCoordinator({ command: 'scramble', cells: [victim, 3] });
    else await grid.kill(victim).then(() => grid.revive(victim));
  }
  const { runChecker, divergence } = await Audit.of(await remote.journal());
  await remote.close();
  if (divergence || runChecker.summary().violations.length > 0)
    throw new Error('The run violates an invariant or differs from its replay.');

  console.log(
    `  ${runChecker.gridState.round} rounds, ${samples.length} faults, ${runChecker.gridState.delivered} delivered`,
  );
  const quarter = (index, name) =>
    median(
      samples.slice((index * samples.length) / 4, ((index + 1) * samples.length) / 4).map((sample) => sample[name]),
    );
  for (const name of Object.keys(samples[0]))
    print(`${name}, last quarter`, quarter(3, name), 'MB', quarter(1, name), 'the second quarter');
};
await withLiveGrid(scenario, soak, { timing: { keepRounds: ROUNDS / 10 } });
