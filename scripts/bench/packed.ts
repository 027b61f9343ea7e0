// A map's first 8 flows under `platoon`, live, with the cells packed into a process for each core.
import { availableParallelism } from 'node:os';
import { simulate } from '@cellflow/simulator';
import { mapWithFlows, print, withLiveGrid } from './measure.ts';

const [SETTLED, ROUNDS] = [500, 1500];
const scenario = mapWithFlows(process.argv[2], 'platoon');
const cellsPerProcess = Math.ceil(scenario.floor.cells.length / availableParallelism());

const beganMs = performance.now();
const { digest } = simulate(scenario, { rounds: ROUNDS, drain: false });
const simulated = (1000 * ROUNDS) / (performance.now() - beganMs);

const measure = async (grid, until) => {
  const timeAt = (stopCondition) => until(({ round }) => round >= stopCondition).then(() => performance.now());
  const [firstMs, settledMs, lastMs] = [await timeAt(1), await timeAt(SETTLED), await timeAt(ROUNDS)];
  if (grid.runChecker.summary().digest !== digest) throw new Error('The live run differs from the simulated one.');
  print(
    `Rounds 1 to ${SETTLED}, while routes spread`,
    (1000 * SETTLED) / (settledMs - firstMs),
    'rounds a second',
    simulated,
    'the simulator',
  );
  print(
    `Rounds ${SETTLED} to ${ROUNDS}`,
    (1000 * (ROUNDS - SETTLED)) / (lastMs - settledMs),
    'rounds a second',
    simulated,
    'the simulator',
  );
};
await withLiveGrid(scenario, measure, { cellsPerProcess, stopCondition: { rounds: ROUNDS, drain: false } });
