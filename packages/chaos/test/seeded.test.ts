import { afterEach, describe, expect, test, vi } from 'vitest';
import { RoundAttempt } from '../../runtime/src/coordinator/round-attempt.ts';
import { seeds } from '../../simulator/test/support.ts';
import { runSeed } from '../src/index.ts';
import { MemoryJournal } from '../src/seeded/memory-journal.ts';
import { SimEnvironment } from '../src/seeded/sim-environment.ts';
import { expectFiftySeedsToPass } from './support.ts';

afterEach(() => vi.restoreAllMocks());

test('seeds 1 to 50 lose and duplicate nothing, heal, and match their replay', () => expectFiftySeedsToPass(1));

// A pinned seed names its policy, because the one that it draws depends on how many there are.
test.each([357, 573])(
  'seed %i: a fenced coordinator whose rounds never complete steps down, so that its cells can follow the new one',
  (seed) => {
    const append = vi.spyOn(MemoryJournal.prototype, 'append');
    expect(runSeed(seed, 'paper').problems).toEqual([]);
    // The seed must still reach the case: a coordinator that has taken over is refused a second takeover.
    const takeovers = append.mock.calls.flatMap(([entry], index) =>
      entry.type === 'takeover' ? [{ ...entry, outcome: append.mock.results[index].value }] : [],
    );
    const hasTakenOver = ({ writer, epoch }) =>
      takeovers.some((other) => other.writer === writer && other.epoch < epoch && other.outcome === 'appended');
    expect(takeovers.filter(hasTakenOver).map(({ outcome }) => outcome)).toContain('conflict');
  },
);

test('a seed replays exactly', () => {
  expect(runSeed(7)).toEqual(runSeed(7));
  expect(runSeed(7).summary.digest).not.toBe(runSeed(8).summary.digest);
});

describe('the simulation detects a deliberately introduced bug', () => {
  const detects = (pattern) =>
    seeds(100).some((seed) => runSeed(seed).problems.some((problem) => pattern.test(problem)));

  test('a round commits without the reports of cells that have died', () => {
    const lateCells = RoundAttempt.prototype.lateCells;
    // Once the coordinator has started probing, it treats the next report as the last one that it needs.
    vi.spyOn(RoundAttempt.prototype, 'lateCells').mockImplementation(function () {
      Object.defineProperty(this, 'complete', { value: true });
      return lateCells.call(this);
    });
    expect(detects(/^invariant 4|^the replay differs/)).toBe(true);
  });

  test('every process has the same incarnation', () => {
    vi.spyOn(SimEnvironment.prototype, 'newIncarnation').mockReturnValue(1);
    expect(detects(/did not heal|^invariant|^the replay differs/)).toBe(true);
  });

  test('the journal does not fence a second coordinator', () => {
    const append = MemoryJournal.prototype.append;
    vi.spyOn(MemoryJournal.prototype, 'append').mockImplementation(function (entry) {
      const repeated = this.entries.includes(entry);
      return repeated ? 'appended' : append.call(this, entry, this.lastSequence);
    });
    expect(detects(/cannot follow round/)).toBe(true);
  });
});
