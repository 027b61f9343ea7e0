import { attemptIdOf, CellActor } from '@cellflow/runtime';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { Commit } from '../../runtime/src/coordinator/commit.ts';
import { Watchdog } from '../../runtime/src/coordinator/failure-detection/watchdog.ts';
import { RoundAttempt } from '../../runtime/src/coordinator/round-attempt.ts';
import { explore } from '../src/index.ts';
import { MemoryJournal } from '../src/seeded/memory-journal.ts';

afterEach(() => vi.restoreAllMocks());

// exhaustive.long.test.ts has every policy, every kind of fault, and two faults on a path.
test('every order of messages passes, with a lost message or an unanswered append', () => {
  const faults = ['lost message', 'unanswered append'];
  const { verdict, problem, trace, totals, faultSteps } = explore({ policy: 'paper', maxFaults: 1, faults });
  expect({ verdict, problem, trace }).toEqual({ verdict: 'passed', problem: null, trace: [] });
  expect(Object.keys(faultSteps)).toEqual(faults);
  expect(totals[1].journals).toBeGreaterThan(totals[0].journals);
});

test('a search that reaches its limit is truncated, and has totals only for what it finished', () => {
  const { verdict, totals } = explore({ policy: 'weave', maxFaults: 1, maxStates: 40 });
  expect(verdict).toBe('truncated');
  expect(totals.map(({ faults }) => faults)).toEqual([0]);
});

describe('the search finds a deliberately introduced bug', () => {
  /** Each of these bugs needs a fault to show, so the search must pass without one. */
  function findWithOne(fault) {
    const { verdict, problem, trace, totals } = explore({ policy: 'weave', maxFaults: 1, faults: [fault] });
    expect(verdict).toBe('failed');
    expect(totals).toHaveLength(1);
    expect(trace.filter((step) => step.startsWith(`[${fault}]`))).toHaveLength(1);
    return { problem, trace };
  }

  test('the commit rule: a retried round commits with one report missing', () => {
    vi.spyOn(RoundAttempt.prototype, 'complete', 'get').mockImplementation(function () {
      const { attemptId, ticks } = this.plan;
      return this.reports.size >= ticks.size - (attemptId.attempt > 1 ? 1 : 0);
    });
    const { problem, trace } = findWithOne('lost message');
    expect(problem).toMatch(/^invariant 4/);
    expect(trace.at(-1)).toMatch(/append of attempt 1\.\d+\.2 is served/);
  });

  test('the commit rule: a cell keeps the result of an attempt that did not commit', () => {
    const handle = CellActor.prototype.handle;
    const latestReports = new WeakMap();
    vi.spyOn(CellActor.prototype, 'handle').mockImplementation(function (event) {
      const { message } = event;
      const last = message?.kind === 'tick' && latestReports.get(this);
      const effects = handle.call(
        this,
        last ? { ...event, message: { ...message, body: { ...message.body, last } } } : event,
      );
      for (const effect of effects) {
        if (effect.message?.kind === 'report') latestReports.set(this, attemptIdOf(effect.message));
      }
      return effects;
    });
    expect(findWithOne('lost message').problem).toMatch(/^invariant|^the replay differs/);
  });

  test('the fencing: the journal appends without its condition', () => {
    const append = MemoryJournal.prototype.append;
    vi.spyOn(MemoryJournal.prototype, 'append').mockImplementation(function (entry, after) {
      return append.call(this, entry, entry.type === 'round' ? this.lastSequence : after);
    });
    const { problem } = findWithOne('rival coordinator');
    expect(problem).toBe('fencing: coordinator 1 wrote to the journal after coordinator 2 took over');
  });

  test("the fencing: a coordinator takes another's entry for its own", () => {
    const handle = Commit.prototype.handle;
    vi.spyOn(Commit.prototype, 'handle').mockImplementation(function (event) {
      const outcome = handle.call(this, event);
      return outcome === 'fenced' ? 'committed' : outcome;
    });
    const { problem, trace } = findWithOne('rival coordinator');
    expect(problem).toMatch(/^fencing: coordinator \d committed an entry that the journal lacks/);
    expect(trace.at(-1)).toMatch(/gets "written by coordinator \d"; takes .* as committed/);
  });

  test('a dead end: nothing watches an attempt', () => {
    vi.spyOn(Watchdog.prototype, 'handle').mockReturnValue(null);
    const { problem, trace } = findWithOne('lost message');
    expect(problem).toMatch(/^dead end/);
    expect(trace).toHaveLength(1);
  });

  test('an assertion: the answer to a failed append is handled twice', () => {
    const handle = Commit.prototype.handle;
    vi.spyOn(Commit.prototype, 'handle').mockImplementation(function (event) {
      if (event.outcome === 'indeterminate') handle.call(this, event);
      return handle.call(this, event);
    });
    expect(findWithOne('unanswered append').problem).toMatch(/an append result answers an outstanding append/);
  });
});
