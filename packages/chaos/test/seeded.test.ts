import { afterEach, describe, expect, test, vi } from 'vitest';
import { Commit } from '../../runtime/src/coordinator/commit.ts';
import { FencingCheck } from '../../runtime/src/coordinator/fencing-check.ts';
import { PendingRequests } from '../../runtime/src/coordinator/pending-requests.ts';
import { RoundAttempt } from '../../runtime/src/coordinator/round-attempt.ts';
import { seeds } from '../../simulator/test/support.ts';
import { runSeed } from '../src/index.ts';
import { MemoryJournal } from '../src/seeded/memory-journal.ts';
import { SimEnvironment } from '../src/seeded/sim-environment.ts';
import { expectFiftySeedsToPass } from './support.ts';

afterEach(() => vi.restoreAllMocks());

test('seeds 1 to 50 lose and duplicate nothing, heal, and match their replay', () => expectFiftySeedsToPass(1));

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

  test("a conflict is taken for a rival's entry, although a read finds none", () => {
    const handle = Commit.prototype.handle;
    vi.spyOn(Commit.prototype, 'handle').mockImplementation(function (event) {
      if (event.type === 'appendResult') this.conflicted = event.outcome === 'conflict';
      return this.conflicted && event.writer === 'none' ? 'fenced' : handle.call(this, event);
    });
    expect(detects(/stepped down, although no other had written/)).toBe(true);
  });

  test('a fenced coordinator whose rounds never complete does not step down, and keeps its cells from the new one', () => {
    const handle = FencingCheck.prototype.handle;
    vi.spyOn(FencingCheck.prototype, 'handle').mockImplementation(function (event) {
      return handle.call(this, { ...event, writer: 'none' });
    });
    expect(detects(/did not heal|the drain did not end/)).toBe(true);
  });

  test('an action is acknowledged before it is in the journal', () => {
    const add = PendingRequests.prototype.add;
    vi.spyOn(PendingRequests.prototype, 'add').mockImplementation(function (request, acknowledge) {
      return add.call(this, request, acknowledge) ?? (request.command === 'drain' ? null : { round: 0, removed: 0 });
    });
    expect(detects(/a scramble was acknowledged, and is not in the journal/)).toBe(true);
  });

  test('a new coordinator forgets which requests have been carried out', () => {
    const recover = MemoryJournal.prototype.recover;
    vi.spyOn(MemoryJournal.prototype, 'recover').mockImplementation(function (scenario) {
      return Object.assign(recover.call(this, scenario), { receipts: new Map() });
    });
    expect(detects(/was carried out twice/)).toBe(true);
  });

  test('a new coordinator forgets a drain that was acknowledged', () => {
    const recover = MemoryJournal.prototype.recover;
    vi.spyOn(MemoryJournal.prototype, 'recover').mockImplementation(function (scenario) {
      return Object.assign(recover.call(this, scenario), { drainRequested: false });
    });
    expect(detects(/the drain did not end/)).toBe(true);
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
