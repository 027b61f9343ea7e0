import { expect, test } from 'vitest';
import { Random } from '../src/index.ts';

test('the numbers of a stream never change, because replaying a stored run depends on them', () => {
  const random = new Random(1, 2, 3, 2 ** 40);
  expect([random.integer(0, 999), random.integer(0, 999), random.integer(0, 999)]).toMatchInlineSnapshot(`
    [
      296,
      372,
      668,
    ]
  `);
});

test('the first numbers of neighboring streams are uniformly distributed', () => {
  const counts = Array(10).fill(0);
  for (let cell = 0; cell < 100; cell++) {
    for (let round = 0; round < 100; round++) counts[new Random(1, cell, round).integer(0, 9)]++;
  }
  for (const count of counts) expect(Math.abs(count - 1000)).toBeLessThan(120);
});
