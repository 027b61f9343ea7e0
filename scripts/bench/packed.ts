// Runs a map's first 8 flows live under `platoon`, with the cells split into one shard per core, and compares its speed
// with the simulator's.
import { availableParallelism } from 'node:os';
import type { LiveGrid } from '@cellflow/launcher';
import { simulate } from '@cellflow/simulator';
import { mapWithFlows, print, type Until, withLiveGrid } from './measure.ts';

const [SETTLE_ROUNDS, ROUNDS] = [500, 1500];
const scenario = mapWithFlows(process.argv[2], 'platoon');
const cellsPerProcess = Math.ceil(scenario.floor.cells.length / availableParallelism());

const startedMs = performance.now();
const { digest } = simulate(scenario, { rounds: ROUNDS, drain: false });
const simulatedRate = (1000 * ROUNDS) / (performance.now() - startedMs);

const measure = async (grid: LiveGrid, until: Until) => {
  const timeAt = (target) => until(({ round }) => round >= target).then(() => performance.now());
  const [firstMs, settledMs, lastMs] = [await timeAt(1), await timeAt(SETTLE_ROUNDS), await timeAt(ROUNDS)];
  if (grid.runChecker.summary().digest !== digest) throw new Error('The live run differs from the simulated one.');
  print(
    `Rounds 1 to ${SETTLE_ROUNDS}, while routes spread`,
    (1000 * SETTLE_ROUNDS) / (settledMs - firstMs),
    'rounds a second',
    simulatedRate,
    'the simulator',
  );
  print(
    `Rounds ${SETTLE_ROUNDS} to ${ROUNDS}`,
    (1000 * (ROUNDS - SETTLE_ROUNDS)) / (lastMs - settledMs),
    'rounds a second',
    simulatedRate,
    'the simulator',
  );
};
await withLiveGrid(scenario, measure, { cellsPerProcess, stopCondition: { rounds: ROUNDS, drain: false } });
