// A round's assertions must catch a bug in the code that runs it, but never fail on corrupt state or a faulty neighbor.
import { buildCells, initialState, policies } from '@cellflow/protocol';
import { Random } from '@cellflow/random';
import { describe, expect, test } from 'vitest';
import { flow, randomScenario, scenarioFromMap, scrambledState, seeds } from '../support.ts';

const { paper } = policies;
const EMPTY = { color: null, entities: [], placed: [] };

describe('a round fails an assertion', () => {
  const [west, middle] = buildCells(scenarioFromMap(['...'], { blue: flow('0-0', '2-0') }));
  const { state } = initialState(paper, middle, EMPTY, 1);
  const clock = { round: 1, draining: false };
  const transfer = { color: 0, entities: [] };

  /** The middle cell's round, paused where it waits for the transfer that it has granted to port 0. */
  function awaitingTransfer() {
    const [idle] = initialState(paper, west, EMPTY, 1).notes;
    const asking = { ...idle, state: { ...idle.state, dist: [2], feeds: [0], asks: 0 } };
    const target = { ...idle, state: { ...idle.state, dist: [0] } };
    const steps = paper.round(middle, state, [asking, target], clock);
    expect(steps.next().value).toMatchObject({ step: 'signal', send: [{ port: 0, body: { refusal: null } }] });
    expect(steps.next([]).value).toMatchObject({ step: 'transfer', expect: [0] });
    return steps;
  }

  test('if the neighbor notes do not have one entry for each port', () => {
    expect(() => paper.round(middle, state, [null], clock).next()).toThrow(/one entry of neighbor notes for each port/);
  });

  test('if it is resumed without an expected message', () => {
    expect(() => awaitingTransfer().next([])).toThrow(/one message for each expected port/);
  });

  test('if a transfer comes from a neighbor that was not granted one', () => {
    expect(awaitingTransfer().next([{ port: 0, body: transfer }]).done).toBe(true);
    expect(() => awaitingTransfer().next([{ port: 1, body: transfer }])).toThrow(/from the expected ports/);
  });
});

test('a scrambled cell completes its rounds when its neighbors send arbitrary valid messages', () => {
  let transfers = 0;
  for (const seed of seeds(20)) {
    const random = new Random(seed, 2);
    const cells = buildCells(randomScenario(seed));
    const anyColor = () => random.integer(0, cells[0].config.colors.length - 1);
    const anyEntities = () => (random.chance(0.5) ? [] : [{ id: 'any', x: 0, y: 0 }]);
    const anyBody = {
      signal: () => ({ refusal: random.chance(0.5) ? null : { cause: 'room', color: null } }),
      transfer: () => ({ color: anyColor(), entities: anyEntities() }),
    };
    /** The notes of some scrambled cell, with a request for a random color. */
    const anyNotes = (round) => {
      const notes = random.pick(scrambledState(paper, random.pick(cells), EMPTY, round).notes);
      const color = anyColor();
      return { ...notes, state: { ...notes.state, feeds: [color], asks: color } };
    };

    for (const cell of cells) {
      let { state } = scrambledState(paper, cell, { ...EMPTY, placed: cell.sources.map(() => 0) }, 1);
      for (let round = 1; round <= 20; round++) {
        const neighborNotes = cell.neighbors.map(() => (random.chance(0.1) ? null : anyNotes(round)));
        const steps = paper.round(cell, state, neighborNotes, { round, draining: false });
        let next = steps.next();
        while (!next.done) {
          const { step, expect: ports } = next.value;
          if (step === 'transfer') transfers += ports.length;
          next = steps.next(ports.map((port) => ({ port, body: anyBody[step]() })));
        }
        ({ state } = next.value);
      }
    }
  }
  expect(transfers, 'enough requests were granted to exercise the transfer step').toBeGreaterThan(100);
});
