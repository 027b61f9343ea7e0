// Measures how long a frozen cell holds up the default grid. With --busy, counts false deaths beside busy loops instead.
//
//   npm run bench -- frozen
//   npm run bench -- frozen --busy 4 --minutes 10
import { spawn } from 'node:child_process';
import { parseArgs } from 'node:util';
import { Random } from '@cellflow/random';
import { DEFAULT_TIMING, suspicionTiming } from '@cellflow/runtime';
import { loadScenario } from '@cellflow/scenario';
import { median, print, withLiveGrid } from './measure.ts';

const PAUSES = 11;
const BASELINE_PAUSES = 3;
const { values } = parseArgs({ options: { busy: { type: 'string' }, minutes: { type: 'string', default: '10' } } });
const scenario = loadScenario('examples/crossing.yaml');
const { periodMs, suspectAfterMs } = DEFAULT_TIMING;

/** The time from freezing a busy cell until the first round without it has been recorded, for each pause. */
function costsOfPauses(count, timing) {
  const pause = async (grid, until) => {
    const { gridState } = grid.runChecker;
    const random = new Random(1);
    const costsMs = [];
    while (costsMs.length < count) {
      const pauseAfterRound = gridState.round + random.integer(60, 90);
      await until(({ round }) => round > pauseAfterRound && gridState.occupied().length > 0);
      const pid = grid.pids()[scenario.floor.cells[random.pick(gridState.occupied())].name];
      const pausedMs = performance.now();
      process.kill(pid, 'SIGSTOP');
      await until(({ down }) => down.size > 0);
      costsMs.push(performance.now() - pausedMs);
      process.kill(pid, 'SIGCONT');
      await until(({ down }) => down.size === 0);
    }
    return costsMs;
  };
  return withLiveGrid(scenario, pause, { timing: { periodMs, ...timing } });
}

/** The loops start once the timeout has been learned on a quiet machine, which is the hardest case. */
function countFalseDeaths(loopCount, minutes) {
  const watch = async (grid, until) => {
    await until(({ round }) => round > 400);
    const loops = Array.from({ length: loopCount }, () => spawn(process.execPath, ['-e', 'for (;;);']));
    const [firstRound, startedMs] = [grid.runChecker.gridState.round, performance.now()];
    let [deaths, longestMs, latestMs] = [0, 0, startedMs];
    grid.on('record', ({ events }) => {
      deaths += events.fail.length;
      longestMs = Math.max(longestMs, performance.now() - latestMs);
      latestMs = performance.now();
    });
    await until(() => performance.now() - startedMs > minutes * 60_000).finally(() =>
      loops.forEach((loop) => loop.kill()),
    );
    print(`False deaths in ${minutes} minutes`, deaths, '');
    print('Rounds', grid.runChecker.gridState.round - firstRound, '', (minutes * 60_000) / periodMs, 'one each period');
    print('The longest time between recorded rounds', longestMs, 'ms', periodMs, 'the period');
  };
  return withLiveGrid(scenario, watch, { timing: { periodMs } });
}

if (values.busy) {
  await countFalseDeaths(Number(values.busy), Number(values.minutes));
} else {
  const fixedMs = median(await costsOfPauses(BASELINE_PAUSES, suspicionTiming(suspectAfterMs)));
  const costsMs = await costsOfPauses(PAUSES, {});
  const baseline = `--suspect-after ${suspectAfterMs}`;
  print(`Pause to the next commit, median of ${PAUSES}`, median(costsMs), 'ms', fixedMs, baseline);
  print('The worst of them', Math.max(...costsMs), 'ms', fixedMs, baseline);
}
