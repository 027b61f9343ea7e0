import { expect, test } from 'vitest';
import { buildScenario, createSimulation, InputError, ItemRefusedError } from '../src/index.ts';

const scenario = buildScenario({
  layout: { map: '....' },
  colors: { blue: { sources: ['0-0', '1-0'], targets: ['3-0'], count: 0 } },
  faults: [
    { round: 1, fail: ['2-0'] },
    { round: 5, recover: ['2-0'] },
  ],
});
const items = (count: number) => Array.from({ length: count }, (_, index) => ({ id: `p${index}`, color: 'blue' }));

test('items given to a step are delivered once each, and their trips begin in that round', () => {
  const simulation = createSimulation(scenario);
  while (simulation.round < 9) simulation.step();
  const far = { id: 'far', color: 'blue', payload: 'fragile' };
  simulation.step({ feed: [far, { id: 'near', color: 'blue', source: '1-0' }, { ...far, payload: 'other' }] });
  expect(simulation.feedResults).toEqual([
    { id: 'far', duplicate: false },
    { id: 'near', duplicate: false },
    { id: 'far', duplicate: true, differs: true },
  ]);
  const arrivals = [];
  while (simulation.round < 100) {
    const { round, delivered } = simulation.step();
    arrivals.push(...delivered.map(({ id, cell }) => ({ entity: id, cell, round })));
  }
  expect(simulation.feedResults).toEqual([]);
  expect(simulation.deliveries()).toEqual([
    { number: 1, id: 'near', color: 'blue', payload: '', ...arrivals[0] },
    { number: 2, id: 'far', color: 'blue', payload: 'fragile', ...arrivals[1] },
  ]);
  expect(simulation.deliveries({ after: 1 })).toMatchObject([{ id: 'far', entity: 'blue.0-0.1' }]);
  expect(simulation.deliveries({ after: 2 })).toEqual([]);

  simulation.step({ feed: [far] });
  expect(simulation.feedResults).toEqual([{ id: 'far', duplicate: true }]);
  expect(simulation.summary()).toMatchObject({
    placed: 2,
    violations: [],
    trips: { blue: { max: arrivals[1].round - 10, backlog: 0 } },
  });
});

test.each([
  ['malformed', { color: 'blue' }],
  ['malformed', { id: 'a', color: 'blue', colour: 'blue' }],
  ['malformed', null],
  ['unknown-color', { id: 'a', color: 'pink' }],
  ['unknown-source', { id: 'a', color: 'blue', source: '3-0' }],
  ['too-large', { id: 'a', color: 'blue', payload: 'x'.repeat(1025) }],
])('an item that is refused as %s leaves the run unchanged: %#', (code, item) => {
  const simulation = createSimulation(scenario);
  expect(() => simulation.step({ feed: [...items(1), item] })).toThrow(
    expect.objectContaining({ constructor: ItemRefusedError, code, message: expect.stringMatching(/^feed\[1\]: /) }),
  );
  expect(simulation.step({ feed: items(1) })).toMatchObject({ round: 1, down: ['2-0'] });
  expect(simulation.feedResults).toEqual([{ id: 'p0', duplicate: false }]);
});

test('a source takes 1,000 waiting items, and still recognizes a duplicate', () => {
  const simulation = createSimulation(scenario);
  simulation.step({ feed: items(1000) });
  expect(() => simulation.step({ feed: [{ id: 'more', color: 'blue' }] })).toThrow(
    expect.objectContaining({ code: 'queue-full' }),
  );
  simulation.step({ feed: items(1) });
  expect(simulation.summary().trips.blue.backlog).toBe(1000);
});

test('a feed that is not a list, and a bad `after`, are input errors', () => {
  const simulation = createSimulation(scenario);
  expect(() => simulation.step({ feed: items(1)[0] })).toThrow(InputError);
  expect(() => simulation.deliveries({ after: -1 })).toThrow(InputError);
});

test('rows of demand are items too: they arrive in their round, keep their ids, and reserve them', () => {
  const csv = 'round,color,source,id\n20,blue,0-0,late\n10,blue,1-0,early\n';
  const simulation = createSimulation(buildScenario({ ...scenario.document, demand: { csv } }));
  expect(() => simulation.step({ feed: [{ id: 'late', color: 'blue' }] })).toThrow(
    expect.objectContaining({ code: 'reserved-id' }),
  );
  const placedIn = [];
  while (simulation.round < 100) {
    const { round } = simulation.step(simulation.round === 19 ? { feed: [{ id: 'extra', color: 'blue' }] } : {});
    if (simulation.summary().placed > placedIn.length) placedIn.push(round);
  }
  expect(placedIn.slice(0, 2)).toEqual([10, 20]);
  expect(simulation.deliveries().map(({ id }) => id)).toEqual(['early', 'late', 'extra']);
});
