import { describe, expect, it } from 'vitest';
import { Alibis } from '../src/live/alibis.ts';

function runFor(alibis, seconds) {
  for (let round = 0; round < 20 * seconds; round++) alibis.committed([], 50);
}

describe('counting false deaths', () => {
  it('lets a fault explain one death, of its own cell', () => {
    const alibis = new Alibis();
    alibis.struck(3)();
    expect(alibis.committed([2, 3], 50)).toEqual([2]);
    expect(alibis.committed([3], 50)).toEqual([3]);
    expect(alibis.unexplained).toBe(2);
  });

  it('lets a fault explain a death for as long as it lasts', () => {
    const alibis = new Alibis();
    alibis.struck(3);
    runFor(alibis, 60);
    expect(alibis.committed([3], 50)).toEqual([]);
  });

  it.each([
    [14, []],
    [16, [3]],
  ])('judges a death %i s after the healing', (seconds, unexplained) => {
    const alibis = new Alibis();
    alibis.struck(3)();
    runFor(alibis, seconds);
    expect(alibis.committed([3], 50)).toEqual(unexplained);
  });

  it('does not hold a stall against a cell whose death it put off', () => {
    const alibis = new Alibis();
    alibis.struck(3)();
    alibis.committed([], 20_000);
    expect(alibis.committed([3], 20_000)).toEqual([]);
  });
});
