// Throughput under policy `platoon`, on floors where nothing fails.
import { RECORDED } from '@cellflow/sweep';
import { expect, test } from 'vitest';
import { AUTHORS_LANE, CONFLICTS, type Floor, opposedLanes, start } from '../floors.ts';
import { delivered, sum } from '../measure.ts';

function throughput(floor: Floor): number {
  const { rounds, entities } = RECORDED;
  return sum(delivered('platoon', floor, rounds, { entities, batch: 32 })) / rounds;
}

test(`a lane of 7 hops delivers 0.2188 entities per round, against the authors' ${RECORDED.squares[6]}`, () => {
  expect(throughput(AUTHORS_LANE)).toBe(0.2188);
});

test.each([
  { shared: 2, ours: 0.1844, factor: 5 },
  { shared: 3, ours: 0.1664, factor: 5 },
  { shared: 4, ours: 0.1528, factor: 5 },
  { shared: 5, ours: 0.1408, factor: 5 },
  { shared: 6, ours: 0.128, factor: 5 },
  { shared: 7, ours: 0.1172, factor: 5 },
  { shared: 8, ours: 0.1164, factor: 12 },
])("flows opposed on $shared cells deliver over $factor times the authors' figure", ({ shared, ours, factor }) => {
  const measured = throughput(opposedLanes(shared));
  expect(measured).toBeGreaterThan(factor * RECORDED.overlap[shared]);
  expect(measured).toBe(ours);
});

test.each(CONFLICTS)('flows %s all arrive, and no entity has to make way', (_, floor) => {
  const watch = start('platoon', floor);
  watch.run(700, () => {
    if (watch.round % 5 === 0) expect(watch.names.filter((name) => watch.variables(name).makingWayFor)).toEqual([]);
  });
  expect(watch.drain()).toMatchObject({
    delivered: Object.fromEntries(Object.keys(floor.colors).map((name) => [name, 30])),
    violations: [],
  });
});
