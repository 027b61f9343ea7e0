import { expect, test } from 'vitest';
import { buildScenario, FaultPlan } from '../src/index.ts';

const scenario = (more) =>
  buildScenario({
    layout: { squares: { cols: 10, rows: 10 } },
    colors: { blue: { sources: ['0-0'], targets: ['9-9'] } },
    ...more,
  });

test('a fault that changes nothing produces no event', () => {
  const plan = new FaultPlan(
    scenario({
      faults: [
        { round: 2, fail: ['1-0'], recover: ['2-0'] },
        { round: 3, fail: ['1-0'] },
        { round: 4, recover: ['1-0'] },
      ],
    }),
  );
  expect([1, 2, 3, 4].map((round) => plan.before(round))).toEqual([
    { round: 1, fail: [], recover: [] },
    { round: 2, fail: [1], recover: [] },
    { round: 3, fail: [], recover: [] },
    { round: 4, fail: [], recover: [1] },
  ]);
});

test('random faults keep the expected fraction of cells down, and a plan for one cell agrees with the full plan', () => {
  const random = scenario({ randomFaults: { fail: 0.02, recover: 0.08 } });
  const [all, one] = [new FaultPlan(random), new FaultPlan(random, [37])];
  let down = 0;
  for (let round = 1; round <= 2000; round++) {
    all.before(round);
    one.before(round);
    down += all.down.size;
    expect([...one.down]).toEqual(all.down.has(37) ? [37] : []);
  }
  expect(down / 2000).toBeCloseTo(20, -0.5);
});
