// Floors on which reserving a whole route, or always taking the shortest, costs much. Policy `weave` does neither.
import { expect, test } from 'vitest';
import { open, start } from '../floors.ts';
import { delivered, sum } from '../measure.ts';
import { flow, seeds } from '../support.ts';

test('a short trip against a lane does not wait for an entity that is still far away', () => {
  const colors = {
    long: flow('0-0', '29-0', { count: 1 }),
    short: flow('28-0', '26-0', { count: 1, rate: 1 / 100 }),
  };
  const watch = start('weave', { rows: open(30, 1), colors }).run(150);
  expect(watch.summary.delivered.short).toBe(1);
  expect(watch.drain()).toMatchObject({ delivered: { long: 1, short: 1 }, violations: [] });
});

test('a flow across the end of a long, lightly used lane hardly waits', () => {
  const beside = `${'#'.repeat(38)}.#`;
  const colors = { long: flow('0-1', '39-1', { rate: 0.004 }), short: flow('38-0', '38-2', { rate: 0.04 }) };
  const { summary } = start('weave', { rows: [beside, '.'.repeat(40), beside], colors }).run(4000);
  expect(summary.violations).toEqual([]);
  expect(summary.delivered.short).toBeGreaterThanOrEqual(155);
  expect(summary.trips.short.longestWait).toBeLessThanOrEqual(40);
});

test('a cell that keeps crashing and restarting stops neither the color that can go around it, nor one that crosses', () => {
  const rows = ['##.#######', '##.#######', '..........', '##.###...#', '##.#######'];
  const colors = { around: flow('0-2', '9-2', { rate: 0.02 }), across: flow('2-0', '2-4', { rate: 0.02 }) };
  const faults = seeds(73).flatMap((number) => [
    { round: 60 + 40 * number, fail: ['7-2'] },
    { round: 80 + 40 * number, recover: ['7-2'] },
  ]);
  const [around, across] = delivered('weave', { rows, colors, faults }, 3000);
  expect(around).toBeGreaterThanOrEqual(45);
  expect(across).toBeGreaterThanOrEqual(55);
});

test('a color takes its farther target if the way to the nearer one is opposed', () => {
  const colors = { blue: { sources: ['6-0'], targets: ['1-0', '12-0'] }, red: flow('0-0', '5-1') };
  const [blue] = delivered('weave', { rows: ['.............', '#####.#######'], colors }, 4000);
  expect(blue).toBeGreaterThanOrEqual(630);
});

test('two opposed flows each take one of two tracks of equal length', () => {
  const track = `#${'.'.repeat(12)}#`;
  const colors = { east: flow('0-1', '13-1'), west: flow('13-1', '0-1') };
  const watch = start('weave', { rows: [track, `..${'#'.repeat(10)}..`, track], colors }).run(500);
  const seen = new Set<string>();
  watch.run(3500, () => {
    for (const { color, cell } of watch.on('6-0', '6-2')) seen.add(`${color} ${cell}`);
  });
  expect([
    ['east 6-0', 'west 6-2'],
    ['east 6-2', 'west 6-0'],
  ]).toContainEqual([...seen].sort());
  expect(sum(Object.values(watch.summary.delivered))).toBeGreaterThanOrEqual(500);
  expect(watch.summary.violations).toEqual([]);
});
