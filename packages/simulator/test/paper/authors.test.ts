// Compares throughput with the figures that the paper's authors recorded with their own simulator.
import { expect, test } from 'vitest';
import { simulate } from '../../src/index.ts';
import { AUTHORS, drawn, flow } from '../support.ts';

const ROUNDS = 2500;

function delivered(length, colors) {
  const summary = simulate(drawn(['.'.repeat(length)], colors, { entities: AUTHORS }), {
    rounds: ROUNDS,
    drain: false,
  });
  expect(summary.violations).toEqual([]);
  return Object.values(summary.delivered);
}

const LANES = [
  0.2492, 0.1412, 0.1052, 0.0812, 0.076, 0.0756, 0.0748, 0.074, 0.0732, 0.0724, 0.0716, 0.0708, 0.07, 0.0692, 0.0684,
];

test.each(LANES.map((throughput, index) => [index + 1, throughput]))(
  'a lane of %i hops is within 2 entities of their %f a round',
  (hops, throughput) => {
    const [count] = delivered(hops + 1, { blue: flow('0-0', `${hops}-0`) });
    expect(Math.abs(count - Math.round(throughput * ROUNDS))).toBeLessThanOrEqual(2);
  },
);

test.each([
  [2, 0.0296],
  [3, 0.0184],
  [4, 0.0136],
  [5, 0.0108],
  [6, 0.0088],
  [7, 0.0076],
  [8, 0.0076],
])('two flows opposed on %i cells reach their %f a round, and share it', (shared, throughput) => {
  const [west, east] = delivered(16 - shared, {
    west: flow('7-0', '0-0'),
    east: flow(`${8 - shared}-0`, `${15 - shared}-0`),
  });
  expect(west + east).toBeGreaterThanOrEqual(throughput * ROUNDS);
  expect(Math.min(west, east)).toBeGreaterThanOrEqual((west + east) / 3);
});
