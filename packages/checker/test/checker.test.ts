import { expect, test } from 'vitest';
import { Checker } from '../src/index.ts';

// Three unit squares in a row, a b c, and d below a. Blue goes from a to c, and red from d to a.
const CORNERS = { a: [0, 0], b: [1, 0], c: [2, 0], d: [0, 1] };
const square = (name) => {
  const [x, y] = CORNERS[name];
  return [
    [x, y],
    [x + 1, y],
    [x + 1, y + 1],
    [x, y + 1],
  ];
};
const colors = { blue: { sources: ['a'], targets: ['c'] }, red: { sources: ['d'], targets: ['a'] } };

const blue = (id, cell, x, y = 0.5) => ({ id, color: 'blue', cell, x, y });

/** The invariants that the frames violate, if the floor starts with the entities in `initial`. */
function violatedInvariants(initial, ...frames) {
  const checker = new Checker({ radius: 0.1, gap: 0.05, speed: 0.1, colors, initial }, square);
  frames.forEach((frame, index) =>
    checker.add({ type: 'frame', round: index + 1, down: [], entities: [], delivered: [], ...frame }),
  );
  return [...new Set(checker.violations.map(({ invariant }) => invariant))];
}

test('placing, moving, crossing, standing on a dead cell and being delivered violate no invariant', () => {
  expect(
    violatedInvariants(
      [blue('p', 'a', 0.85), blue('q', 'b', 1.8)],
      { entities: [blue('p', 'b', 1.1), blue('q', 'b', 1.85), blue('blue.a.1', 'a', 0.5)] },
      { down: ['b'], entities: [blue('p', 'b', 1.1), blue('q', 'b', 1.85), blue('blue.a.1', 'a', 0.5)] },
      {
        entities: [blue('p', 'b', 1.2), blue('blue.a.1', 'a', 0.6), blue('blue.a.2', 'a', 0.35)],
        delivered: [{ id: 'q', cell: 'c' }],
      },
    ),
  ).toEqual([]);
});

function messagesUnder(rules, initial, ...frames) {
  const checker = new Checker({ radius: 0.1, gap: 0.05, speed: 0.1, colors, initial, ...rules }, square);
  frames.forEach((frame, index) =>
    checker.add({ type: 'frame', round: index + 1, down: [], entities: [], delivered: [], ...frame }),
  );
  return checker.violations.map(({ invariant, message }) => `${invariant}: ${message}`);
}

test('a crossing or a delivery against a one-way side is caught, and one along it is not', () => {
  const crossing = [[blue('p', 'a', 0.85)], { entities: [blue('p', 'b', 1.1)] }];
  expect(messagesUnder({ oneWay: [['a', 'b']] }, ...crossing)).toEqual([]);
  expect(messagesUnder({ oneWay: [['b', 'a']] }, ...crossing)).toEqual(['5: p came the wrong way from a']);
  const delivery = [[blue('p', 'b', 1.85)], { delivered: [{ id: 'p', cell: 'c' }] }];
  expect(messagesUnder({ oneWay: [['c', 'b']] }, ...delivery)).toEqual(['5: p came the wrong way from b']);
});

test('each cell is held to its own speed', () => {
  const moves = [[blue('p', 'a', 0.3), blue('q', 'b', 1.3)], { entities: [blue('p', 'a', 0.4), blue('q', 'b', 1.4)] }];
  expect(messagesUnder({ zones: [{ cells: ['b'], speed: 0.05 }] }, ...moves)).toEqual(['3: q moved 0.1000']);
  expect(messagesUnder({ speed: 0.05, zones: [{ cells: ['b'], speed: 0.1 }] }, ...moves)).toEqual([
    '3: p moved 0.1000',
  ]);
  const leaves = [[blue('p', 'a', 0.82)], { entities: [blue('p', 'b', 1.1)] }];
  expect(messagesUnder({ zones: [{ cells: ['a'], speed: 0.05 }] }, ...leaves)).toEqual(['3: p left from afar']);
});

test('a delivery during a dwell is caught, and one just after it is not', () => {
  const [p, q] = [blue('p', 'b', 1.85, 0.2), blue('q', 'b', 1.85, 0.8)];
  const frames = [
    { entities: [q], delivered: [{ id: 'p', cell: 'c' }] },
    { entities: [q] },
    { delivered: [{ id: 'q', cell: 'c' }] },
  ];
  const withDwell = (dwell) => messagesUnder({ colors: { blue: { ...colors.blue, dwell } } }, [p, q], ...frames);
  expect([withDwell(1), withDwell(2)]).toEqual([[], ['5: q was delivered during the dwell after round 1']]);
});

const pair = [blue('p', 'a', 0.3), blue('q', 'a', 0.6)];
const atSide = [blue('p', 'a', 0.85)];
const nearTarget = [blue('p', 'b', 1.85)];
const arrives = { delivered: [{ id: 'p', cell: 'c' }] };
const red = { ...blue('r', 'd', 0.8, 1.15), color: 'red' };

test.each([
  [
    1,
    'an entity enters a cell too close to another',
    [blue('p', 'a', 0.85), blue('q', 'b', 1.34)],
    { entities: [blue('p', 'b', 1.1), blue('q', 'b', 1.34)] },
  ],
  [2, 'a disc extends past a side', atSide, { entities: [blue('p', 'a', 0.91)] }],
  [
    3,
    'two colors share a cell',
    [blue('p', 'a', 0.3), red],
    { entities: [blue('p', 'a', 0.3), { ...red, cell: 'a', y: 0.9 }] },
  ],
  [3, 'one entity moves and another on its cell does not', pair, { entities: [pair[0], blue('q', 'a', 0.65)] }],
  [3, 'a step is longer than the speed', pair, { entities: [blue('p', 'a', 0.41), blue('q', 'a', 0.71)] }],
  [3, 'an entity jumps over a cell', atSide, { entities: [blue('p', 'c', 2.1)] }],
  [
    3,
    'an entity crosses a side that is more than a step away',
    [blue('p', 'a', 0.5)],
    { entities: [blue('p', 'b', 1.1)] },
  ],
  [3, 'an entity enters a cell too far from the side', atSide, { entities: [blue('p', 'b', 1.5)] }],
  [
    3,
    'entities leave by two sides',
    [...atSide, blue('q', 'a', 0.3, 0.85)],
    { entities: [blue('p', 'b', 1.1), blue('q', 'd', 0.3, 1.1)] },
  ],
  [4, 'an entity vanishes', atSide, {}],
  [4, 'an entity is on both sides of a transfer', atSide, { entities: [...atSide, blue('p', 'b', 1.1)] }],
  [4, 'an entity is delivered and stays', nearTarget, { ...arrives, entities: nearTarget }],
  [4, 'an entity is delivered twice at once', nearTarget, { delivered: [...arrives.delivered, ...arrives.delivered] }],
  [4, 'an entity is delivered again later', nearTarget, arrives, arrives],
  [
    4,
    "an entity is delivered to another color's target",
    [blue('p', 'b', 1.15)],
    { delivered: [{ id: 'p', cell: 'a' }] },
  ],
  [4, 'an entity appears away from its source', [], { entities: [blue('blue.b.1', 'b', 1.5)] }],
  [4, 'a source skips an id', [], { entities: [blue('blue.a.2', 'a', 0.5)] }],
  [
    4,
    'a source uses an id again',
    [],
    { entities: [blue('blue.a.1', 'a', 0.85)] },
    { entities: [blue('blue.a.1', 'b', 1.1)] },
    ...[1.2, 1.3, 1.4, 1.5, 1.6, 1.7, 1.8].map((x) => ({ entities: [blue('blue.a.1', 'b', x)] })),
    { delivered: [{ id: 'blue.a.1', cell: 'c' }] },
    { entities: [blue('blue.a.1', 'a', 0.5)] },
  ],
  [4, 'an entity changes its color', atSide, { entities: [{ ...atSide[0], color: 'red' }] }],
  [5, 'a dead cell moves an entity', atSide, { down: ['a'], entities: [blue('p', 'a', 0.8)] }],
  [5, 'a dead cell sends an entity', atSide, { down: ['a'], entities: [blue('p', 'b', 1.1)] }],
  [5, 'a dead cell receives an entity', atSide, { down: ['b'], entities: [blue('p', 'b', 1.1)] }],
  [5, 'a dead cell places an entity', [], { down: ['a'], entities: [blue('blue.a.1', 'a', 0.5)] }],
  [5, 'an entity is delivered to a dead target', nearTarget, { down: ['c'], ...arrives }],
])('only invariant %i is violated when %s', (invariant, _, initial, ...frames) => {
  expect(violatedInvariants(initial, ...frames)).toEqual([invariant]);
});

test('an entity may be removed from a live, dead or closed cell, and one may leave a closed cell', () => {
  const removed = [{ id: 'p', cell: 'a' }];
  for (const state of [{}, { down: ['a'] }, { closed: ['a'] }])
    expect(violatedInvariants(atSide, { removed, ...state })).toEqual([]);
  expect(violatedInvariants(atSide, { closed: ['a'], entities: [blue('p', 'b', 1.1)] })).toEqual([]);
});

test.each([
  ['is removed from another cell', atSide, [{ removed: [{ id: 'p', cell: 'b' }] }], [4]],
  ['is removed twice', atSide, Array(2).fill({ removed: [{ id: 'p', cell: 'a' }] }), [4]],
  ['is removed, and stays', atSide, [{ removed: [{ id: 'p', cell: 'a' }], entities: atSide }], [4]],
  ['is removed, and delivered', nearTarget, [{ removed: [{ id: 'p', cell: 'b' }], ...arrives }], [4]],
  ['enters a closed cell', atSide, [{ closed: ['b'], entities: [blue('p', 'b', 1.1)] }], [5]],
  ['is delivered to a closed target', nearTarget, [{ closed: ['c'], ...arrives }], [5]],
  ['is placed on a closed source', [], [{ closed: ['a'], entities: [blue('blue.a.1', 'a', 0.5)] }], [5]],
])('it is a violation if an entity %s', (_, initial, frames, invariants) => {
  expect(violatedInvariants(initial, ...frames)).toEqual(invariants);
});
