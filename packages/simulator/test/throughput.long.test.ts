// Throughput and fairness on floors where nothing fails, under the policies that make way.
import { describe, expect, test } from 'vitest';
import { BRIDGE, MAKING_WAY, start, SYMMETRIC } from './floors.ts';
import { delivered } from './measure.ts';
import { flow } from './support.ts';

describe.each(MAKING_WAY)('under %s', (policy) => {
  test.each(SYMMETRIC)('%s get throughputs within 10% of each other', (_, floor) => {
    const counts = delivered(policy, floor, 5000);
    expect(Math.min(...counts)).toBeGreaterThan(200);
    expect(Math.max(...counts) / Math.min(...counts)).toBeLessThan(1.1);
  });

  test.each([
    ['side by side', ['...', '#.#', '#.#'], ['0-0', '2-0'], '1-2'],
    ["one on the other's route", ['.....'], ['0-0', '2-0'], '4-0'],
  ])('two sources of one color, %s, take turns', (_, rows, sources, target) => {
    const watch = start(policy, { rows, colors: { blue: { sources, targets: [target] } } }).run(3000);
    const placed = sources.map((name) => watch.runChecker.gridState.cargoOf(watch.id(name)).placed[0]);
    expect(Math.min(...placed)).toBeGreaterThan(200);
    // Under `platoon` they differ by one batch at most.
    const tolerance = policy === 'platoon' ? 16 : 0.1 * Math.min(...placed);
    expect(Math.max(...placed) - Math.min(...placed)).toBeLessThanOrEqual(tolerance);
  });

  test('a slow source does not hold up an opposed flow while it has nothing to place', () => {
    const colors = { endless: flow('0-0', '4-2'), slow: flow('4-0', '0-2', { rate: 0.005 }) };
    const [endless, slow] = delivered(policy, { rows: BRIDGE, colors }, 3000);
    // Its 15th entity is due in the last round.
    if (policy === 'platoon') expect(slow).toBe(14);
    expect(slow).toBeGreaterThanOrEqual(13);
    expect(endless).toBeGreaterThan(400);
  });
});
