import { expect, test } from 'vitest';
import { PoissonArrivals, Purpose, Random } from '../src/index.ts';

const firstRounds = (arrivals, count) => Array.from({ length: count }, (_, index) => arrivals.roundOf(index + 1));

test('the gaps are those of the inverse transform, as `Math.log` gives them', () => {
  const random = new Random(7, Purpose.arrivals, 3, 1, 0);
  let time = 0;
  const expected = Array.from({ length: 200 }, () => Math.ceil((time -= Math.log(1 - random.fraction()) / 1e-6)));
  expect(firstRounds(new PoissonArrivals(1e-6, 7, 3, 1), 200)).toEqual(expected);
});

test.each([0.02, 3])(
  'at rate %d, the arrivals in a window have the mean and the variance of a Poisson count',
  (rate) => {
    const [arrivals, window] = [new PoissonArrivals(rate, 1, 0, 0), Math.round(6 / rate)];
    const counts = Array.from(
      { length: 4000 },
      (_, index) => arrivals.countBy((index + 1) * window) - arrivals.countBy(index * window),
    );
    const mean = counts.reduce((sum, count) => sum + count) / counts.length;
    const variance = counts.reduce((sum, count) => sum + (count - mean) ** 2, 0) / counts.length;
    expect(Math.abs(mean - 6)).toBeLessThan(0.15);
    expect(Math.abs(variance - 6)).toBeLessThan(0.5);
  },
);

test('the rounds depend on the seed, the cell and the color, and not on the order in which they are asked for', () => {
  const rounds = (...keys) => firstRounds(new PoissonArrivals(0.1, ...keys), 3000);
  expect(new Set([rounds(1, 0, 0), rounds(2, 0, 0), rounds(1, 1, 0), rounds(1, 0, 1)].map(String)).size).toBe(4);
  const [arrivals, inOrder] = [new PoissonArrivals(0.1, 1, 0, 0), rounds(1, 0, 0)];
  for (const number of [3000, 1, 1500, 257, 256, 2000, 700, 2])
    expect(arrivals.roundOf(number)).toBe(inOrder[number - 1]);
});
