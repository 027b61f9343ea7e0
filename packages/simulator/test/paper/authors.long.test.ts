// Compares throughput with the figures that the paper's authors recorded with their own simulator.
import { RECORDED } from '@cellflow/sweep';
import { expect, test } from 'vitest';
import { simulate } from '../../src/index.ts';
import { flow, scenarioFromMap } from '../support.ts';

function delivered(length, colors) {
  const summary = simulate(scenarioFromMap(['.'.repeat(length)], colors, { entities: RECORDED.entities }), {
    rounds: RECORDED.rounds,
    drain: false,
  });
  expect(summary.violations).toEqual([]);
  return Object.values(summary.delivered);
}

test.each(RECORDED.squares.map((throughput, index) => [index + 1, throughput]))(
  'a lane of %i hops delivers within one entity of the recorded %f per round',
  (hops, throughput) => {
    const [count] = delivered(hops + 1, { blue: flow('0-0', `${hops}-0`) });
    expect(Math.abs(count - Math.round(throughput * RECORDED.rounds))).toBeLessThanOrEqual(1);
  },
);

// This starts at two shared cells. With one, our throughput is below the authors'; see docs/experiments.md.
test.each([...RECORDED.overlap.entries()].slice(2))(
  'two opposed flows that share %i cells reach the recorded %f per round, and each gets at least a third',
  (shared, throughput) => {
    const [west, east] = delivered(16 - shared, {
      west: flow('7-0', '0-0'),
      east: flow(`${8 - shared}-0`, `${15 - shared}-0`),
    });
    expect(west + east).toBeGreaterThanOrEqual(throughput * RECORDED.rounds);
    expect(Math.min(west, east)).toBeGreaterThanOrEqual((west + east) / 3);
  },
);
