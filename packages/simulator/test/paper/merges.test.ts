// Pins how a merge divides a lane among the sources of one color, which docs/protocol.md lists among the limits.
import { expect, test } from 'vitest';
import { CheckedSimulation, scenarioFromMap } from '../support.ts';

/** Returns each source's deliveries, and how many signals the cell `merge` gave to each neighbor. */
function run(rows, sources, target, merge, rounds) {
  const watch = new CheckedSimulation(scenarioFromMap(rows, { blue: { sources, targets: [target] } }));
  const deliveries = sources.map(() => 0);
  const signals = new Map();
  watch.run(rounds, ({ delivered }) => {
    for (const { id } of delivered) deliveries[sources.indexOf(id.split('.')[1])]++;
    const { signal } = watch.simulation.inspect(watch.id(merge));
    if (signal !== null) signals.set(signal, (signals.get(signal) ?? 0) + 1);
  });
  return { deliveries, signals: [...signals.values()] };
}

test('each source beside a lane leaves a third to the sources upstream, although the signals are shared equally', () => {
  const sources = ['0-1', '2-0', '4-0', '6-0', '8-0'];
  expect(run(['##.#.#.#.###', '............'], sources, '11-1', '8-1', 4000)).toEqual({
    deliveries: [4, 8, 27, 81, 242],
    signals: [730, 726],
  });
});

test.each([
  ['a second lane leaves half', ['###.###', '###.###', '.......'], ['0-2', '3-0'], '6-2', '3-2', 1 / 2],
  ['a source on the lane leaves a sixth', ['.......'], ['0-0', '3-0'], '6-0', '3-0', 1 / 6],
])('%s to the source upstream', (_, rows, sources, target, merge, share) => {
  const [upstream, joining] = run(rows, sources, target, merge, 1500).deliveries;
  expect(Math.abs(upstream / (upstream + joining) - share)).toBeLessThan(0.02);
});
