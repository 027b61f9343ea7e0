// Tests when a silent or absent cell is declared dead. The probe results and the time are supplied by the tests.
import { expect, test } from 'vitest';
import { flow, scenarioFromMap } from '../../simulator/test/support.ts';
import { CellDiscovery } from '../src/coordinator/cell-discovery.ts';
import { CoordinatorContext } from '../src/coordinator/context.ts';
import { Watchdog } from '../src/coordinator/failure-detection/watchdog.ts';
import { RoundAttempt } from '../src/coordinator/round-attempt.ts';
import { CLUSTER_TIMING } from '../src/coordinator/timing.ts';
import { DEFAULT_TIMING, JournalState, suspicionTiming } from '../src/index.ts';

const scenario = scenarioFromMap(['..'], { blue: flow('0-0', '1-0') });

const attemptOn = (cells, joining = new Map()) =>
  new RoundAttempt({
    ticks: new Map(cells.map((cell) => [cell, { incarnation: 7 }])),
    events: {},
    membershipChange: { joining },
  });

const probers = {
  watchdog: (context) => new Watchdog(context, attemptOn([0])),
  discovery: (context) => new CellDiscovery(context, [0], true),
};

/**
 * Counts the unanswered probe batches until cell 0 is found dead, if the server restarts during batch `outageBatch`.
 */
function batchesUntilDead(createProber, outageBatch) {
  const context = new CoordinatorContext(new JournalState(scenario), DEFAULT_TIMING);
  const prober = createProber(context);
  for (let count = 1; count < 20; count++) {
    prober.handle({ type: 'timer' });
    const { batch } = context.effects.findLast(({ type }) => type === 'probe');
    if (count === outageBatch) prober.handle({ type: 'reconnected' });
    if (prober.handle({ type: 'probeResults', batch, results: [{ node: 0, answer: 'silent' }] })) return count;
  }
}

test.each(Object.keys(probers))(
  '%s: a silent cell is dead after four missed probes, and an outage restarts the count',
  (name) => {
    expect([null, 1, 4].map((outageBatch) => batchesUntilDead(probers[name], outageBatch))).toEqual([4, 5, 8]);
  },
);

/**
 * Runs one probe batch, calling `meanwhile` between the probes and their results. Returns whether a cell was found
 * dead.
 */
function runProbeBatch(context, prober, results, meanwhile = () => {}) {
  prober.handle({ type: 'timer' });
  const { batch } = context.effects.findLast(({ type }) => type === 'probe');
  meanwhile();
  return Boolean(prober.handle({ type: 'probeResults', batch, results }));
}

const absent = (node) => ({ node, answer: 'absent' });
const present = (node) => ({ node, answer: { incarnations: [7] } });

const endsOfGrace = {
  'the cell was seen again': (context) => context.gracePeriod.processSeen(0, context.nowMs),
  'the grace period ended': (context) => (context.nowMs += DEFAULT_TIMING.reconnectWithinMs),
};

test.each(Object.keys(probers).flatMap((name) => Object.keys(endsOfGrace).map((end) => [name, end])))(
  '%s: after an outage, an absence counts only if the probe was sent after %s',
  (name, end) => {
    const context = new CoordinatorContext(new JournalState(scenario), DEFAULT_TIMING);
    const prober = probers[name](context);
    context.gracePeriod.start(context.nowMs, DEFAULT_TIMING.reconnectWithinMs);
    expect(runProbeBatch(context, prober, [absent(0)], () => endsOfGrace[end](context))).toBe(false);
    expect(runProbeBatch(context, prober, [absent(0)])).toBe(true);
  },
);

function onCluster() {
  const context = new CoordinatorContext(new JournalState(scenario), CLUSTER_TIMING);
  const watchdog = new Watchdog(context, attemptOn([0, 1]));
  const wait = () => (context.nowMs += CLUSTER_TIMING.absentAfterMs);
  return { wait, batch: (results, meanwhile) => runProbeBatch(context, watchdog, results, meanwhile) };
}

test('on a cluster, the time that a probe result takes to arrive does not count toward an absence', () => {
  const { batch, wait } = onCluster();
  expect([batch([absent(0)], wait), batch([absent(0)], wait), batch([absent(0)])]).toEqual([false, false, true]);
});

test("on a cluster, each cell's absence is timed separately, and an answer restarts the time", () => {
  const { batch, wait } = onCluster();
  const foundDead = [
    [absent(0), present(1)],
    [present(0), absent(1)],
    [absent(0), present(1)],
    [absent(0), present(1)],
  ].map((results) => {
    wait();
    return batch(results);
  });
  expect(foundDead).toEqual([false, false, false, true]);
});

/** Completes attempts of the given durations, 50 ms apart. Returns a function that times a silent cell's death. */
function afterAttempts(timing, durationsMs) {
  const context = new CoordinatorContext(new JournalState(scenario), timing);
  for (const durationMs of durationsMs) {
    const watchdog = new Watchdog(context, attemptOn([0]));
    context.nowMs += durationMs;
    watchdog.attemptCompleted();
    context.nowMs += 50;
  }
  return (attempt = attemptOn([0])) => {
    const watchdog = new Watchdog(context, attempt);
    context.effects = [];
    watchdog.handle({ type: 'timer' });
    const silence = () => ({
      type: 'probeResults',
      batch: context.effects.at(-1).batch,
      results: [{ node: 0, answer: 'silent' }],
    });
    while (!watchdog.handle(silence()));
    const totalMs = context.effects.reduce((sum, { timeoutMs = 0 }) => sum + timeoutMs, 0);
    return Math.round(totalMs / 100) * 100;
  };
}

const fast = (count) => Array(count).fill(10);

test.each([
  ['the longest, until rounds have been seen', DEFAULT_TIMING, fast(5), 5000],
  ['the shortest after fast rounds, however slow the first were', DEFAULT_TIMING, [3000, 900, ...fast(30)], 1000],
  ['three times a slow round', DEFAULT_TIMING, [...fast(30), 800], 2400],
  ['half of that 10 s later', DEFAULT_TIMING, [...fast(30), 800, ...fast(167)], 1200],
  ['no more than the longest', DEFAULT_TIMING, [...fast(30), 4000], 5000],
  ['longer on a cluster, where a cell may be changing servers', CLUSTER_TIMING, fast(30), 2500],
  ['what the user has fixed', { ...CLUSTER_TIMING, ...suspicionTiming(300) }, [...fast(30), 4000], 300],
  ['what the user has fixed, even above the longest', { ...DEFAULT_TIMING, ...suspicionTiming(9000) }, fast(30), 9000],
])('the timeout for a silent cell is %s', (_, timing, durationsMs, expectedMs) => {
  expect(afterAttempts(timing, durationsMs)()).toBe(expectedMs);
});

test('a round in which a cell joins gets the longest timeout', () => {
  expect(afterAttempts(DEFAULT_TIMING, fast(30))(attemptOn([0], new Map([[0, 7]])))).toBe(5000);
});
