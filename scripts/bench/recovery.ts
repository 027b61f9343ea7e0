// Measures the time from `kill -9` of a busy cell to the commit of the first round without it, on the 8×8 grid.
import { RemoteGrid } from '@cellflow/client';
import { Random } from '@cellflow/random';
import { JournalTailer } from '@cellflow/runtime';
import { loadScenario } from '@cellflow/scenario';
import { median, print, roundsPerSecond, withLiveGrid } from './measure.ts';

const KILLS = 21;

await withLiveGrid(loadScenario('examples/crossing.yaml', { policy: 'platoon' }), async (grid, until) => {
  await until(({ round }) => round > 200);
  const roundMs = 1000 / (await roundsPerSecond(grid, until, 3));
  const remote = await RemoteGrid.connect(grid.connection);
  const journal = await remote.journal();
  const { gridState } = grid.runChecker;
  const random = new Random(1);
  const timesMs = [];
  while (timesMs.length < KILLS) {
    const victim = random.pick(gridState.occupied());
    const tailer = new JournalTailer(journal, gridState.round);
    await tailer.batch();
    const killedMs = performance.now();
    process.kill(grid.pids()[gridState.scenario.floor.cells[victim].name], 'SIGKILL');
    while (!(await tailer.batch()).some(({ events }) => events.fail.includes(victim)));
    timesMs.push(performance.now() - killedMs);
    await until(({ down }) => down.size > 0);
    await grid.revive(victim);
    await until(({ down }) => down.size === 0);
    const killAfterRound = gridState.round + random.integer(60, 90);
    await until(({ round }) => round > killAfterRound);
  }
  await remote.close();
  print(`Kill to the next commit, median of ${KILLS}`, median(timesMs), 'ms', roundMs, 'a round');
  print('The worst of them', Math.max(...timesMs), 'ms', roundMs, 'a round');
});
