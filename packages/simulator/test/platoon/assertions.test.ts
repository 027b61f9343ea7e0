// The assertions of policy `platoon` must catch bugs in a cell or its runtime, and never a scramble or a faulty neighbor.
import { buildCells, type Cargo, type Cell, type Exchange, policies } from '@cellflow/protocol';
import { Random } from '@cellflow/random';
import { expect, test } from 'vitest';
import { flow, scenarioFromMap, seeds } from '../support.ts';

const { platoon } = policies;
const COLORS = { a: flow('1-1', '2-1'), b: flow('1-1', '0-1', { rate: 0.2 }), c: flow('1-0', '1-1') };
const cells = buildCells(scenarioFromMap(['...', '...', '...'], COLORS, { policy: 'platoon', batch: 2 }));
/** It has four neighbors, two sources and a target. */
const center = cells.find(({ name }) => name === '1-1') as Cell;
const EMPTY: Cargo = { color: null, entities: [], placed: [0, 0] };

/** Arbitrary message bodies. The ranges are small, so that equal tickets and steady distances are common. */
function faultyNeighbor(random: Random) {
  const flip = () => random.chance(0.5);
  const orNull = (value: unknown) => (random.chance(0.3) ? null : value);
  const listOf = (item: () => unknown) => Array.from({ length: random.integer(0, 2) }, item);
  const color = () => random.integer(0, 2);
  const ticket = () => ({ round: random.pick([0, 1, 1000]), origin: random.pick([0, center.id]), color: color() });
  const point = () => ({ x: 0, y: random.fraction() / 4 });
  const bodies = {
    state: () => ({ dist: [0, 1, 2].map(() => orNull(random.integer(0, 1))), asks: flip() }),
    claim: () => orNull(listOf(() => ({ ticket: ticket(), dist: random.integer(0, 3) }))),
    ahead: () => orNull(listOf(() => ({ color: color(), rival: flip(), clearing: orNull(ticket()), stuck: flip() }))),
    room: () =>
      orNull({
        ticket: ticket(),
        reach: random.integer(0, 2),
        cost: random.pick([0, 1, 2, 1000]),
        found: flip(),
        spare: flip(),
        packs: orNull(color()),
        push: random.pick(['on', 'pack', null]),
      }),
    offer: () =>
      orNull({ color: color(), ticket: orNull(ticket()), pushedBy: orNull(ticket()), points: listOf(point) }),
    signal: () => ({ refusal: flip() ? null : { cause: 'claim', color: color(), ticket: ticket() } }),
    transfer: () => ({ color: color(), entities: listOf(() => ({ id: random.pick(['x', 'y']), ...point() })) }),
  };
  const body = (kind: string) => ({ ...platoon.noteKinds, ...platoon.steps })[kind].parse(bodies[kind]());
  return {
    notes: () => Object.fromEntries(Object.keys(platoon.noteKinds).map((kind) => [kind, body(kind)])),
    reply: ({ step, expect: ports }: Exchange) => ports.map((port) => ({ port, body: body(step) })),
  };
}

function runRound(state, neighborNotes, round: number, reply: (exchange: Exchange) => unknown[]) {
  const steps = platoon.round(center, state, neighborNotes, { round, draining: false });
  let next = steps.next();
  while (!next.done) next = steps.next(reply(next.value));
  return next.value.state;
}

test('no scramble, and no well-formed message from a faulty neighbor, fails an assertion', () => {
  for (const seed of seeds(200)) {
    const random = new Random(seed);
    const neighbor = faultyNeighbor(random);
    const anyNotes = () => (random.chance(0.2) ? null : neighbor.notes());
    let state = { cargo: EMPTY, control: platoon.initialControl(center, 1) };
    let notes = center.neighbors.map(anyNotes);
    expect(() => {
      for (let round = 1; round <= 60; round++) {
        if (random.chance(0.1)) state = { ...state, control: platoon.scramble(center, round, random) };
        notes = notes.map((unchanged) => (random.chance(0.1) ? anyNotes() : unchanged));
        state = runRound(state, notes, round, neighbor.reply);
      }
    }, `seed ${seed}`).not.toThrow();
  }
});

test('a runtime that resumes a round without the granted transfer fails an assertion', () => {
  const asking = { state: { dist: [], asks: true }, claim: null, ahead: null, room: null };
  const offer = { color: 0, ticket: null, pushedBy: null, points: [{ x: 0, y: 0 }] };
  const state = { cargo: EMPTY, control: platoon.initialControl(center, 1) };
  const dropTransfer = ({ step }: Exchange) => (step === 'offer' ? [{ port: 0, body: offer }] : []);
  expect(() => runRound(state, [asking, null, null, null], 1, dropTransfer)).toThrow(
    /Assertion failed: a step receives one message for each expected port/,
  );
});
