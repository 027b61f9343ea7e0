// When silence or absence counts as death, with the answers to the probes made up and no clock.
import { expect, test } from 'vitest';
import { drawn, flow } from '../../simulator/test/support.ts';
import { CoordinatorContext } from '../src/coordinator/context.ts';
import { JoinProbe } from '../src/coordinator/join-probe.ts';
import { RoundAttempt } from '../src/coordinator/round-attempt.ts';
import { CLUSTER_TIMING } from '../src/coordinator/timing.ts';
import { Watchdog } from '../src/coordinator/watchdog.ts';
import { DEFAULT_TIMING, JournalState } from '../src/index.ts';

const scenario = drawn(['..'], { blue: flow('0-0', '1-0') });

const watchers = {
  round: (context) => new Watchdog(context, new RoundAttempt({ ticks: new Map([[0, { incarnation: 7 }]]) })),
  joinProbe: (context) => new JoinProbe(context, [0], true),
};

/** How many unanswered sweeps it takes to give cell 0 up, if the server restarts during sweep number `outageIn`. */
function sweepsUntilGivenUp(watch, outageIn) {
  const context = new CoordinatorContext(new JournalState(scenario), DEFAULT_TIMING);
  const watcher = watch(context);
  for (let count = 1; count < 20; count++) {
    watcher.handle({ type: 'alarm' });
    const { batch } = context.effects.findLast(({ type }) => type === 'probe');
    if (count === outageIn) watcher.handle({ type: 'reconnected' });
    if (watcher.handle({ type: 'probed', batch, results: [{ cell: 0, answer: 'silent' }] })) return count;
  }
}

test.each(Object.keys(watchers))('in a %s, a silent cell has four chances, and four more after an outage', (name) => {
  expect([null, 1, 4].map((outageIn) => sweepsUntilGivenUp(watchers[name], outageIn))).toEqual([4, 5, 8]);
});

/** One sweep, with what happens between its probes and its results. Returns whether somebody was given up. */
function sweepOf(context, watcher, results, meanwhile = () => {}) {
  watcher.handle({ type: 'alarm' });
  const { batch } = context.effects.findLast(({ type }) => type === 'probe');
  meanwhile();
  return Boolean(watcher.handle({ type: 'probed', batch, results }));
}

const absent = (cell) => ({ cell, answer: 'absent' });
const present = (cell) => ({ cell, answer: { incarnation: 7 } });

const endsOfDoubt = {
  'the cell is heard from': (context) => context.heardFrom(0),
  'the grace runs out': (context) => (context.nowMs += DEFAULT_TIMING.reconnectWithinMs),
};

test.each(Object.keys(watchers).flatMap((name) => Object.keys(endsOfDoubt).map((end) => [name, end])))(
  'in a %s after an outage, an absence counts only if it was probed after %s',
  (name, end) => {
    const context = new CoordinatorContext(new JournalState(scenario), DEFAULT_TIMING);
    const watcher = watchers[name](context);
    context.startGracePeriod(DEFAULT_TIMING.reconnectWithinMs);
    expect(sweepOf(context, watcher, [absent(0)], () => endsOfDoubt[end](context))).toBe(false);
    expect(sweepOf(context, watcher, [absent(0)])).toBe(true);
  },
);

function onCluster() {
  const context = new CoordinatorContext(new JournalState(scenario), CLUSTER_TIMING);
  const ticks = new Map([0, 1].map((cell) => [cell, { incarnation: 7 }]));
  const watchdog = new Watchdog(context, new RoundAttempt({ ticks }));
  const wait = () => (context.nowMs += CLUSTER_TIMING.absentAfterMs);
  return { wait, batch: (results, meanwhile) => sweepOf(context, watchdog, results, meanwhile) };
}

test('on a cluster, a slow sweep does not make an absence longer', () => {
  const { batch, wait } = onCluster();
  expect([batch([absent(0)], wait), batch([absent(0)], wait), batch([absent(0)])]).toEqual([false, false, true]);
});

test("on a cluster, neither another cell's absence counts against a cell, nor one of its own that ended", () => {
  const { batch, wait } = onCluster();
  const verdicts = [
    [absent(0), present(1)],
    [present(0), absent(1)],
    [absent(0), present(1)],
    [absent(0), present(1)],
  ].map((results) => {
    wait();
    return batch(results);
  });
  expect(verdicts).toEqual([false, false, false, true]);
});
