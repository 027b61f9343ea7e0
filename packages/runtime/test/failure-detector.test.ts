// When silence or absence counts as death, with the answers to the probes made up and no clock.
import { expect, test } from 'vitest';
import { drawn, flow } from '../../simulator/test/support.ts';
import { Office } from '../src/coordinator/context.ts';
import { Muster } from '../src/coordinator/join-probe.ts';
import { Trial } from '../src/coordinator/round-attempt.ts';
import { CLUSTER_TIMING } from '../src/coordinator/timing.ts';
import { Watchdog } from '../src/coordinator/watchdog.ts';
import { Books, DEFAULT_TIMING } from '../src/index.ts';

const scenario = drawn(['..'], { blue: flow('0-0', '1-0') });

const watchers = {
  round: (office) => new Watchdog(office, new Trial({ ticks: new Map([[0, { incarnation: 7 }]]) })),
  muster: (office) => new Muster(office, [0], true),
};

/** How many unanswered sweeps it takes to give cell 0 up, if the server restarts during sweep number `outageIn`. */
function sweepsUntilGivenUp(watch, outageIn) {
  const office = new Office(new Books(scenario), DEFAULT_TIMING);
  const watcher = watch(office);
  for (let count = 1; count < 20; count++) {
    watcher.handle({ type: 'alarm' });
    const { sweep } = office.effects.findLast(({ type }) => type === 'probe');
    if (count === outageIn) watcher.handle({ type: 'reconnected' });
    if (watcher.handle({ type: 'probed', sweep, results: [{ cell: 0, answer: 'silent' }] })) return count;
  }
}

test.each(Object.keys(watchers))('in a %s, a silent cell has four chances, and four more after an outage', (name) => {
  expect([null, 1, 4].map((outageIn) => sweepsUntilGivenUp(watchers[name], outageIn))).toEqual([4, 5, 8]);
});

/** One sweep, with what happens between its probes and its results. Returns whether somebody was given up. */
function sweepOf(office, watcher, results, meanwhile = () => {}) {
  watcher.handle({ type: 'alarm' });
  const { sweep } = office.effects.findLast(({ type }) => type === 'probe');
  meanwhile();
  return Boolean(watcher.handle({ type: 'probed', sweep, results }));
}

const absent = (cell) => ({ cell, answer: 'absent' });
const present = (cell) => ({ cell, answer: { incarnation: 7 } });

const endsOfDoubt = {
  'the cell is heard from': (office) => office.heardFrom(0),
  'the grace runs out': (office) => (office.nowMs += DEFAULT_TIMING.reconnectWithinMs),
};

test.each(Object.keys(watchers).flatMap((name) => Object.keys(endsOfDoubt).map((end) => [name, end])))(
  'in a %s after an outage, an absence counts only if it was probed after %s',
  (name, end) => {
    const office = new Office(new Books(scenario), DEFAULT_TIMING);
    const watcher = watchers[name](office);
    office.doubtAbsence(DEFAULT_TIMING.reconnectWithinMs);
    expect(sweepOf(office, watcher, [absent(0)], () => endsOfDoubt[end](office))).toBe(false);
    expect(sweepOf(office, watcher, [absent(0)])).toBe(true);
  },
);

function onCluster() {
  const office = new Office(new Books(scenario), CLUSTER_TIMING);
  const ticks = new Map([0, 1].map((cell) => [cell, { incarnation: 7 }]));
  const watchdog = new Watchdog(office, new Trial({ ticks }));
  const wait = () => (office.nowMs += CLUSTER_TIMING.absentAfterMs);
  return { wait, sweep: (results, meanwhile) => sweepOf(office, watchdog, results, meanwhile) };
}

test('on a cluster, a slow sweep does not make an absence longer', () => {
  const { sweep, wait } = onCluster();
  expect([sweep([absent(0)], wait), sweep([absent(0)], wait), sweep([absent(0)])]).toEqual([false, false, true]);
});

test("on a cluster, neither another cell's absence counts against a cell, nor one of its own that ended", () => {
  const { sweep, wait } = onCluster();
  const verdicts = [
    [absent(0), present(1)],
    [present(0), absent(1)],
    [absent(0), present(1)],
    [absent(0), present(1)],
  ].map((results) => {
    wait();
    return sweep(results);
  });
  expect(verdicts).toEqual([false, false, false, true]);
});
