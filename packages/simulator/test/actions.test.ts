// Switching the policy, and closing, opening and clearing cells.
import { GridState, NO_EVENTS, SegmentCompactor } from '@cellflow/history';
import { policies } from '@cellflow/protocol';
import { buildScenario, InputError, latestRevisionOf, POLICIES } from '@cellflow/scenario';
import { describe, expect, test } from 'vitest';
import { Restorer, simulate, Simulation } from '../src/index.ts';
import { CROSSING, HEAD_ON, open, start } from './floors.ts';
import { CheckedSimulation, flow, scenarioFromMap } from './support.ts';

const BELT = { rows: open(6, 2), colors: { box: flow('0-0', '5-0') } };

describe.each(POLICIES)('under %s', (policy) => {
  test('a tile of a busy belt that is closed empties before it dies, and everything placed arrives', () => {
    const planned = { schedule: [{ round: 200, close: ['3-0'] }], faults: [{ round: 300, fail: ['3-0'] }] };
    const watch = start(policy, BELT, planned).run(199);
    const held = watch.on('3-0').map(({ id }) => id);
    expect(held).not.toEqual([]);
    watch.run(100, ({ closed }) => {
      expect(closed).toEqual(['3-0']);
      expect(held).toEqual(expect.arrayContaining(watch.on('3-0').map(({ id }) => id)));
    });
    expect(watch.on('3-0')).toEqual([]);
    expect(watch.reason('3-0')).toBe('Closed for service: it takes and places nothing.');
    const summary = watch.run(300).drain();
    expect(summary).toMatchObject({ delivered: { box: summary.placed }, onGrid: 0, violations: [] });
    expect(simulate(watch.scenario, { rounds: 599, drain: true })).toEqual(summary);
  });

  test('a cell that opens again is used again', () => {
    const watch = start(policy, BELT).run(100);
    watch.act({ close: ['3-0'] });
    watch.run(100).act({ open: ['3-0'] });
    expect(watch.frame).not.toHaveProperty('closed');
    watch.until(() => watch.on('3-0').length > 0, 100);
  });

  test('a closed source places nothing, and a closed target leaves the entities to the other', () => {
    const colors = { box: { sources: ['0-0', '0-1'], targets: ['2-0', '5-1'] } };
    const watch = start(policy, { rows: open(6, 2), colors }).run(60);
    watch.act({ close: ['0-0', '2-0'] });
    const targets = new Set();
    const placedOnFirst = () => watch.runChecker.gridState.cargoOf(0).placed;
    const before = placedOnFirst();
    watch.run(300, ({ delivered }) => delivered.forEach(({ cell }) => targets.add(cell)));
    expect([placedOnFirst(), [...targets], watch.summary.violations]).toEqual([before, ['5-1'], []]);
  });

  test.each(['2-0', '4-0'])(
    '%s, on the only way, strands what is behind it from when it closes until it opens',
    (cell) => {
      const watch = start(policy, { rows: open(5, 1), colors: { box: flow('0-0', '4-0', { count: 20 }) } }).run(40);
      watch.act({ close: [cell] });
      const { onGrid, stranded } = watch.run(200).summary;
      expect([stranded > 0, stranded]).toEqual([true, onGrid]);
      watch.act({ open: [cell] });
      expect(watch.run(400).summary).toMatchObject({ delivered: { box: 20 }, violations: [] });
    },
  );

  test.each([
    ['live', []],
    ['dead', [3]],
  ])('clearing a %s cell removes its entities, and the totals add up', (_, fail) => {
    const watch = start(policy, BELT).run(110);
    watch.until(() => watch.on('3-0').length > 0);
    if (fail.length > 0) watch.step({ fail });
    const held = watch.on('3-0').map(({ id, cell }) => ({ id, cell }));
    expect(watch.act({ clear: ['3-0'] }).removed).toEqual(held);
    expect(watch.step({ recover: [...watch.runChecker.gridState.down] })).not.toHaveProperty('removed');
    const { placed, delivered, removed, onGrid, violations, trips } = watch.run(100).drain();
    expect([placed, removed, onGrid, violations]).toEqual([delivered.box + held.length, held.length, 0, []]);
    // A removed entity waits no longer.
    expect(trips.box.longestWait).toBeLessThan(60);
  });

  test.each(POLICIES)('a switch to %s starts every cell afresh, and leaves the entities where they are', (next) => {
    const watch = start(policy, CROSSING).run(150);
    const { entities } = watch.frame;
    expect(watch.act({ policy: next }).entities).toEqual(entities);
    expect(watch.record.events.policy).toEqual({ name: next, revision: 1 });
    const fresh = start(next, CROSSING).run(1);
    expect(watch.names.map((name) => watch.variables(name).dist)).toEqual(
      fresh.names.map((name) => fresh.variables(name).dist),
    );
    expect(watch.simulation.policy).toBe(policies[next]);
  });
});

test.each(['platoon', 'weave'])('a switch to %s clears a jam of policy paper', (policy) => {
  const watch = start('paper', HEAD_ON, { schedule: [{ round: 300, policy }] }).run(299);
  expect(watch.summary.onGrid).toBe(2);
  expect(watch.run(200).summary).toMatchObject({ onGrid: 0, removed: 0, violations: [] });
});

test('a schedule is stored with its scenario, merged by round, and ends when a drain begins', () => {
  const schedule = [
    { round: 60, close: [[3, 0]] },
    { round: 20, policy: 'weave' },
    { round: 20, clear: ['1-0'] },
  ];
  const scenario = scenarioFromMap(BELT.rows, BELT.colors, { schedule });
  expect(scenario.document.schedule).toEqual([
    { round: 20, policy: 'weave', close: [], open: [], clear: ['1-0'] },
    { round: 60, close: ['3-0'], open: [], clear: [] },
  ]);
  expect(buildScenario(scenario.document)).toEqual(scenario);
  expect(scenarioFromMap(BELT.rows, BELT.colors).document).not.toHaveProperty('schedule');

  const watch = new CheckedSimulation(scenario).run(55);
  expect(watch.drain().rounds).toBeGreaterThan(60);
  expect(watch.runChecker.gridState.closed.size).toBe(0);
});

test('compacted rounds and checkpoints keep the actions', () => {
  const schedule = [{ round: 50, policy: 'platoon', close: ['3-0'], clear: ['2-0'] }];
  const watch = start('paper', BELT, { schedule });
  const [records, compactor] = [[], new SegmentCompactor()];
  watch.run(80, () => records.push(watch.record));
  for (const record of records) compactor.add(record);
  expect(new Restorer(watch.scenario).restore(compactor.segment())).toEqual(records);
  const restored = new GridState(watch.scenario, watch.runChecker.gridState.snapshot());
  expect([restored.policy, [...restored.closed]]).toEqual([{ name: 'platoon', revision: 1 }, [3]]);
});

test('a new run gets the revision that the protocol has, and a revision from a later version is refused', () => {
  for (const name of POLICIES) expect(policies[name]).toMatchObject(latestRevisionOf(name));
  const scenario = scenarioFromMap(BELT.rows, BELT.colors);
  const message = 'revision 9 of policy "paper", which this cellflow does not have';
  expect(() => new Simulation({ ...scenario, policyRevision: 9 })).toThrow(message);
  const switched = { ...NO_EVENTS, policy: { name: 'paper', revision: 9 } };
  expect(() => new Simulation(scenario).step(switched)).toThrow(InputError);
});
