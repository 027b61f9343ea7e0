// A policy's assertions must catch bugs in a cell or its runtime, and never a scramble or a faulty neighbor.
import { buildCells, type Cargo, type Cell, type Exchange, policies } from '@cellflow/protocol';
import { Random } from '@cellflow/random';
import { describe, expect, test } from 'vitest';
import { MAKING_WAY, open } from './floors.ts';
import { flow, scenarioFromMap, scrambledState, seeds } from './support.ts';

const COLORS = { a: flow('1-1', '2-1'), b: flow('1-1', '0-1', { rate: 0.2 }), c: flow('1-0', '1-1') };
const COLOR_COUNT = Object.keys(COLORS).length;
const EMPTY: Cargo = { color: null, entities: [], placed: [0, 0] };
const HOLDING: Cargo = { color: 0, entities: [{ id: 'held', x: 0, y: 0 }], placed: [0, 0] };
const NONSENSE = /undefined|NaN|\[object/;

/** The lists that have one entry for each color. */
const BY_COLOR = ['dist', 'cost', 'generation', 'latest'];

/**
 * Returns a function that makes an arbitrary value for a schema. The ranges are small, so that equal tickets and steady
 * distances are common. Unless `fitsScenario`, colors and cells may not exist, and lists may have the wrong length.
 */
function arbitraryValues(random: Random, self: Cell, fitsScenario: boolean) {
  const color = () => random.integer(0, fitsScenario ? COLOR_COUNT - 1 : COLOR_COUNT + 1);
  const cell = () => random.pick(fitsScenario ? [0, 1, self.id] : [0, 1, self.id, 1000]);
  const numbers = {
    color,
    packs: color,
    origin: cell,
    cell,
    waiter: cell,
    round: () => random.pick([0, 1, 1000]),
    cost: () => random.pick([0, 1, 2, 1000]),
    dist: () => random.pick([0, 0, 1, 1, 2, 3]),
    x: () => 0,
    y: () => random.fraction() / 4,
  };
  const lengthOf = (key: string): number => {
    if (!BY_COLOR.includes(key)) return random.integer(0, 2);
    return fitsScenario ? COLOR_COUNT : random.integer(0, COLOR_COUNT + 2);
  };
  const valueOf = ({ def }, key: string): unknown => {
    switch (def.type) {
      case 'object':
        return Object.fromEntries(Object.entries(def.shape).map(([name, field]) => [name, valueOf(field, name)]));
      case 'array':
        return Array.from({ length: lengthOf(key) }, () => valueOf(def.element, key));
      case 'nullable':
        return random.chance(key === 'refusal' ? 0.5 : 0.3) ? null : valueOf(def.innerType, key);
      case 'optional':
        return random.chance(0.8) ? undefined : valueOf(def.innerType, key);
      case 'literal':
        return def.values[0];
      case 'readonly':
        return valueOf(def.innerType, key);
      case 'enum':
        return random.pick(Object.values(def.entries));
      case 'boolean':
        return random.chance(0.5);
      case 'string':
        return random.pick(['x', 'y']);
      case 'number':
        return numbers[key]?.() ?? random.integer(0, 2);
      default:
        throw new Error(`Add a case for schemas of type ${def.type}.`);
    }
  };
  return (schema, kind: string) => schema.parse(valueOf(schema, kind));
}

describe.each(MAKING_WAY)('under %s', (name) => {
  const policy = policies[name];
  const cells = buildCells(scenarioFromMap(open(3, 3), COLORS, { policy: name, batch: 2 }));
  /** It has four neighbors, two sources and a target. */
  const center = cells.find((cell) => cell.name === '1-1') as Cell;
  const nameOf = (id: number): string => cells[id]?.name ?? `cell ${id}`;

  function runRound(state, neighborNotes, round: number, reply: (exchange: Exchange) => unknown[]) {
    const steps = policy.round(center, state, neighborNotes, { round, draining: false });
    let next = steps.next();
    while (!next.done) next = steps.next(reply(next.value));
    return next.value.state;
  }

  // Policy `platoon` relies on its neighbors to name only the scenario's colors.
  test.each([
    ['that fits the scenario', true],
    ...(name === 'weave' ? [['with unknown colors and lists of the wrong length', false]] : []),
  ])('no scramble, and no well-formed message %s, makes a cell throw', (_, fitsScenario) => {
    for (const seed of seeds(200)) {
      const random = new Random(seed);
      const anyValue = arbitraryValues(random, center, fitsScenario);
      const anyNotes = () =>
        random.chance(0.2)
          ? null
          : Object.fromEntries(
              Object.entries(policy.noteKinds).map(([kind, schema]) => [kind, anyValue(schema, kind)]),
            );
      const reply = ({ step, expect: ports }: Exchange) =>
        ports.map((port) => ({ port, body: anyValue(policy.steps[step], step) }));
      let state = { cargo: EMPTY, control: policy.initialControl(center, 1) };
      let notes = center.neighbors.map(anyNotes);
      expect(() => {
        for (let round = 1; round <= 60; round++) {
          if (random.chance(0.1)) state = { ...state, control: policy.scramble(center, round, random) };
          notes = notes.map((unchanged) => (random.chance(0.1) ? anyNotes() : unchanged));
          state = runRound(state, notes, round, reply);
          policy.notes(center, state, round % center.neighbors.length);
          if (round % 5 === 0) policy.inspect(center, state, nameOf);
        }
      }, `seed ${seed}`).not.toThrow();
    }
  });

  test('every well-formed message has a description', () => {
    const anyValue = arbitraryValues(new Random(1), center, false);
    const names = { colors: Object.keys(COLORS), cell: nameOf };
    for (const [kind, schema] of Object.entries({ ...policy.noteKinds, ...policy.steps })) {
      const descriptions = seeds(100).map(() => policy.describe(kind, anyValue(schema, kind), names));
      expect(descriptions.join('\n'), kind).not.toMatch(NONSENSE);
    }
  });

  test('right after a scramble, a cell can be inspected, and its notes match their schemas', () => {
    for (const round of seeds(400)) {
      const { state, notes } = scrambledState(policy, center, round % 2 === 0 ? EMPTY : HOLDING, round);
      const { reason } = policy.inspect(center, state, nameOf);
      expect(reason, `round ${round}`).toMatch(/^[A-Z].*\.$/);
      expect(reason, `round ${round}`).not.toMatch(NONSENSE);
      for (const [kind, body] of notes.flatMap(Object.entries)) policy.noteKinds[kind].parse(body);
    }
  });

  test('a runtime that resumes a round without the granted transfer fails an assertion', () => {
    const state = { cargo: EMPTY, control: policy.initialControl(center, 1) };
    const idle = policy.notes(center, state, 0);
    const asking = { ...idle, state: { ...idle.state, asks: true } };
    const offer = { color: 0, ticket: null, pushedBy: null, points: [{ x: 0, y: 0 }], reach: 0, setbacks: 0 };
    const dropTransfer = ({ step }: Exchange) => (step === 'offer' ? [{ port: 0, body: offer }] : []);
    expect(() => runRound(state, [asking, null, null, null], 1, dropTransfer)).toThrow(
      /Assertion failed: a step receives one message for each expected port/,
    );
  });
});
