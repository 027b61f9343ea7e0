import { POLICIES } from '@cellflow/scenario';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { RoundAttempt } from '../../runtime/src/coordinator/round-attempt.ts';
import { ALL_FAULTS, FAULTS } from '../src/exhaustive/faults.ts';
import { Fingerprints } from '../src/exhaustive/fingerprint.ts';
import { buildLane, transferRoundOf } from '../src/exhaustive/lane.ts';
import { Model } from '../src/exhaustive/model.ts';
import { Processes } from '../src/exhaustive/processes.ts';
import { explore } from '../src/index.ts';

afterEach(() => vi.restoreAllMocks());

function expectToPass(options) {
  const { verdict, problem, trace, ...rest } = explore(options);
  expect({ verdict, problem, trace }).toEqual({ verdict: 'passed', problem: null, trace: [] });
  return rest;
}

/** Replaces a method without recording its calls, which would fill the heap. */
function replaceDuring(prototype, name, replace, work) {
  const original = prototype[name];
  prototype[name] = replace(original);
  try {
    return work();
  } finally {
    prototype[name] = original;
  }
}

test.each(POLICIES)('under %s, every order of messages passes with up to two faults', (policy) => {
  const { totals, faultSteps } = expectToPass({ policy, maxFaults: 2 });
  expect(totals[2].states).toBeGreaterThan(10 * totals[1].states);
  // A late read can only be a second fault, because without a first one no coordinator reads.
  const firsts = ALL_FAULTS.filter((fault) => fault !== 'late read');
  const pairs = firsts.flatMap((first) => firsts.map((second) => `${first}, then ${second}`));
  const expected = [...firsts, ...pairs, 'unanswered append, then late read', 'rival coordinator, then late read'];
  expect(Object.keys(faultSteps)).toEqual(expect.arrayContaining(expected));
});

test.each(['cell crash', 'coordinator crash'])('a %s can fall between two messages of one step', (fault) => {
  const inject = vi.spyOn(FAULTS, fault);
  expectToPass({ policy: 'platoon', maxFaults: 1, faults: [fault] });
  const interrupted = inject.mock.results.flatMap(({ value }) => value).flatMap(({ action }) => action.during ?? []);
  expect(interrupted.map(({ outputs }) => outputs.at(-1).effect.type)).toContain('send');
});

test.each(['unanswered append', 'coordinator crash'])('%s: an append can land after nobody waits for it', (fault) => {
  const withRequests = vi.spyOn(Model.prototype, 'withRequests');
  expectToPass({ policy: 'platoon', maxFaults: 1, faults: [fault] });
  // Only an append that would succeed stays in flight when nobody waits for it.
  const inFlight = withRequests.mock.results.flatMap(({ value }) => value.requests.all);
  expect(inFlight.map(({ waiter }) => waiter)).toContain(null);
});

test('the search finds a bug that needs two faults: a report counts for a later attempt', () => {
  const addReport = RoundAttempt.prototype.addReport;
  vi.spyOn(RoundAttempt.prototype, 'addReport').mockImplementation(function (attemptId, cell, report) {
    const isSameRound = attemptId.round === this.plan.attemptId.round;
    return addReport.call(this, isSameRound ? this.plan.attemptId : attemptId, cell, report);
  });
  const { problem, trace } = explore({ policy: 'paper', maxFaults: 2, faults: ['cell crash', 'early timeout'] });
  expect(problem).toMatch(/^the replay differs/);
  expect(trace.filter((step) => step.startsWith('['))).toHaveLength(2);
});

describe('the reductions lose nothing', () => {
  test('a search that makes one delivery at a time reaches the same states in which nothing is in flight', () => {
    const transferRound = transferRoundOf(buildLane('paper'));
    function quietStates() {
      const quiet = new Set();
      const record = (decode) =>
        function (row) {
          const state = decode.call(this, row);
          const isExplored = state.journal.round <= transferRound;
          if (isExplored && state.processes.every(({ inbox }) => inbox.length === 0)) quiet.add(nameOf(state));
          return state;
        };
      const options = { policy: 'paper', maxFaults: 1, reorder: true };
      const { totals } = replaceDuring(Model.prototype, 'decode', record, () => expectToPass(options));
      return { quiet, states: totals[1].states };
    }
    const nameOf = ({ processes, journal, requests }) =>
      JSON.stringify([
        processes.map(({ local }) => local.digest),
        journal.keys,
        requests.all.map(({ effect, waiter }) => JSON.stringify([effect, waiter])).sort(),
      ]);
    const singleDeliveries = () =>
      function (process) {
        return process.inbox.map((_, index) => this.deliver(process, index));
      };

    const reduced = quietStates();
    const full = replaceDuring(Processes.prototype, 'moves', singleDeliveries, quietStates);
    expect(full.states).toBeGreaterThan(2 * reduced.states);
    expect(reduced.quiet.size).toBeGreaterThan(100);
    expect([...full.quiet].filter((name) => reduced.quiet.has(name))).toHaveLength(full.quiet.size);
    expect(reduced.quiet.size).toBe(full.quiet.size);
  });

  test('two histories with the same fingerprint behave alike', () => {
    expectToPass({ policy: 'weave', maxFaults: 1, checkMerges: true });
  });

  test('that check fails if fingerprints leave out something that matters', () => {
    const withoutJoinRequests = (of) =>
      function (value) {
        return of.call(this, value).replace(/PendingMembership\([^)]*\)/, '');
      };
    const options = { policy: 'weave', maxFaults: 1, faults: ['cell crash'], checkMerges: true };
    expect(() => replaceDuring(Fingerprints.prototype, 'of', withoutJoinRequests, () => explore(options))).toThrow(
      'machines with the same fingerprint behave alike',
    );
  });
});
