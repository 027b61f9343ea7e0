import { describe, expect, it } from 'vitest';
import { ExpectedFailures } from '../src/live/expected-failures.ts';

function runFor(expectedFailures, seconds) {
  for (let round = 0; round < 20 * seconds; round++) expectedFailures.committed([], 50);
}

describe('counting false deaths', () => {
  it('lets a fault explain only one death, and only of the cell that it hit', () => {
    const expectedFailures = new ExpectedFailures();
    expectedFailures.injected(3)();
    expect(expectedFailures.committed([2, 3], 50)).toEqual([2]);
    expect(expectedFailures.committed([3], 50)).toEqual([3]);
    expect(expectedFailures.unexplained).toBe(2);
  });

  it('never expires a fault that has not been healed', () => {
    const expectedFailures = new ExpectedFailures();
    expectedFailures.injected(3);
    runFor(expectedFailures, 60);
    expect(expectedFailures.committed([3], 50)).toEqual([]);
  });

  it.each([
    [14, []],
    [16, [3]],
  ])('expires a fault 15 s after it is healed: a death after %i s', (seconds, unexplained) => {
    const expectedFailures = new ExpectedFailures();
    expectedFailures.injected(3)();
    runFor(expectedFailures, seconds);
    expect(expectedFailures.committed([3], 50)).toEqual(unexplained);
  });

  it('does not count a stall of the grid toward the expiry', () => {
    const expectedFailures = new ExpectedFailures();
    expectedFailures.injected(3)();
    expectedFailures.committed([], 20_000);
    expect(expectedFailures.committed([3], 20_000)).toEqual([]);
  });
});
