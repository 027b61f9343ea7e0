import { POLICIES } from '@cellflow/scenario';
import { describe, expect, test } from 'vitest';
import { policyWith, ROUTING } from '../../policy-file/test/support.ts';
import { run } from './replayed.ts';
import { CROSSING, FACE_TO_FACE, LANE, OPPOSED } from './support.ts';

/** A layer's marks in one round, by the name of their cell. */
async function marksOf(replay, round, name, color = 0) {
  const [{ layer }] = await replay.scenes(round, round, 1, { name, color });
  return layer && Object.fromEntries(layer.marks.map(([cell, mark]) => [replay.plan.cells[cell].name, mark]));
}

const textsOf = (marks) => Object.fromEntries(Object.entries(marks).map(([cell, { text }]) => [cell, text]));
const pointsTo = (replay, { arrows = [] }) => arrows.map(({ neighbor }) => replay.plan.cells[neighbor].name);
const roundsFrom = (first, last) => Array.from({ length: last - first + 1 }, (_, index) => first + index);

describe.each(POLICIES)('under policy %s', (policy) => {
  const { replay, frames } = run({ ...LANE, policy }, 200, (round) => ({ fail: round === 100 ? [1] : [] }));

  test('distances spread from the target one cell per round, and settle around a dead cell', async () => {
    expect(textsOf(await marksOf(replay, 2, 'dist'))).toMatchObject({ '2-0': '0', '1-0': '1', '0-0': '∞' });
    expect((await marksOf(replay, 99, 'dist'))['0-0'].text).toBe('2');
    const after = await marksOf(replay, 200, 'dist');
    expect(textsOf(after)).toEqual({ '0-0': '4', '2-0': '0', '0-1': '3', '1-1': '2', '2-1': '1' });
    expect(pointsTo(replay, after['0-0'])).toEqual(['0-1']);
  });

  test('the heat maps count what the frames show', async () => {
    const [entered, waited] = [{}, {}];
    frames.forEach(({ entities, delivered }, round) => {
      for (const { id, cell, x, y } of [...entities, ...delivered]) {
        const before = frames[round - 1]?.entities.find((entity) => entity.id === id);
        if (before?.cell !== cell) entered[cell] = String(Number(entered[cell] ?? 0) + 1);
        else if (before.x === x && before.y === y) waited[cell] = String(Number(waited[cell] ?? 0) + 1);
      }
    });
    expect(textsOf(await marksOf(replay, 200, 'use'))).toEqual(entered);
    expect(textsOf(await marksOf(replay, 200, 'waiting'))).toEqual(waited);
    expect(Object.keys(waited)).toContain('1-0');
  });

  test('the messages of a round include each of its hand-overs', async () => {
    const round = frames.findIndex((frame) => frame?.entities.some(({ cell }) => cell === '1-0'));
    const { arrows } = (await marksOf(replay, round, 'messages'))['0-0'];
    expect(arrows.find(({ neighbor }) => neighbor === 1).text).toContain('transfer');
    const { recorded, tries } = await replay.messages(1, round);
    expect([recorded, tries.map((attempt) => attempt.round)]).toEqual([false, [round - 1, round, round + 1]]);
    expect(tries[1].arrows.find(({ kind }) => kind === 'transfer').text).toContain('blue.0-0.1');
  });

  test('every layer can be drawn from scrambled variables, and points only at neighbors', async () => {
    const { replay } = run({ ...CROSSING, policy }, 40, (round) => ({ scramble: round % 2 ? roundsFrom(0, 8) : [] }));
    const { layers, cells } = replay.plan;
    expect(new Set(layers.map(({ name }) => name)).size).toBe(layers.length);
    for (const { name } of layers) {
      const scenes = await replay.scenes(0, 40, 41, { name, color: 1 });
      for (const [cell, { arrows = [] }] of scenes.flatMap(({ layer }) => layer.marks))
        for (const { neighbor } of arrows) expect(cells[cell].neighbors).toContain(neighbor);
    }
  });
});

describe('under policy paper', () => {
  const { replay, simulation } = run(CROSSING, 260);

  test("the lock's tree has one root, each depth is one more than the parent's, and the hue is the holder", async () => {
    const marks = await marksOf(replay, 260, 'tree');
    expect(textsOf(marks)).toEqual({ '2-1': 'root', '1-1': '1', '0-1': '2', '1-0': '2', '1-2': '2' });
    expect(['2-1', '1-1', '1-0'].map((cell) => pointsTo(replay, marks[cell]))).toEqual([[], ['2-1'], ['1-1']]);
    expect(marks['2-1'].ring).toBe(true);
    expect(marks['1-1'].color).toBe(simulation.inspect(4).holder);
  });

  test('a wave goes down from the root, and comes back', async () => {
    const pictures = [];
    for (const round of roundsFrom(100, 260)) {
      const marks = await marksOf(replay, round, 'wave');
      expect(marks['1-1'].arrows[0].inward).toBe(marks['1-1'].shade === 1);
      pictures.push(
        ['2-1', '1-1', '0-1']
          .map((cell) => (marks[cell].text === marks['2-1'].text ? '↑↓'[marks[cell].shade] : '.'))
          .join(''),
      );
    }
    expect(pictures.join(' ')).toContain('↓.. ↓↓. ↓↓↑ ↓↑↑');
  });

  test('the startup wave covers every cell', async () => {
    expect(Object.keys(await marksOf(replay, 260, 'settle'))).toHaveLength(9);
  });
});

test('under platoon, a cell shows its oldest claim, and entities the rank of their ticket', async () => {
  const { replay, simulation } = run({ ...CROSSING, policy: 'platoon' }, 60);
  const crossing = (await marksOf(replay, 60, 'claims'))['1-1'];
  expect(simulation.inspect(4).variables.claims[0]).toContain(
    `${replay.plan.colors[crossing.color].name} (ticket ${crossing.text} `,
  );
  expect(pointsTo(replay, crossing).sort()).toEqual(['1-2', '2-1']);
  const { text } = (await marksOf(replay, 60, 'ranks'))['0-1'];
  expect(simulation.inspect(3).variables.ticket).toContain(`blue (ticket ${text} `);
});

test("under weave, tolls, ranks and claims are the cell's own variables", async () => {
  const { replay, simulation } = run(OPPOSED, 300);
  const [tolls, ranks] = [await marksOf(replay, 300, 'tolls', 1), await marksOf(replay, 300, 'ranks')];
  replay.plan.cells.forEach(({ name }, cell) => {
    const { cost, tolls: own, ticket } = simulation.inspect(cell).variables;
    const high = Object.values(own.red ?? {}).filter((toll) => toll >= 10);
    expect([tolls[name].text, tolls[name].arrows.map(({ text }) => Number(text))]).toEqual([String(cost.red), high]);
    expect(ranks[name]?.text).toBe(/ticket (\d+)/.exec(ticket ?? '')?.[1]);
  });
  expect(Object.values(tolls).some(({ arrows }) => arrows.length > 0)).toBe(true);

  const { replay: corridor } = run({ ...OPPOSED, layout: { map: '#####\n.....' } }, 60);
  const claims = (await corridor.scenes(1, 60, 60, { name: 'claims', color: 0 })).flatMap(({ layer }) => layer.marks);
  const directions = claims.flatMap(([cell, { arrows }]) =>
    arrows.map(({ neighbor, color }) => `${color} ${neighbor - cell}`),
  );
  expect(new Set(directions)).toEqual(new Set(['0 1', '1 -1']));
});

test('after a switch, the layers are those of the new policy', async () => {
  const policy = { name: 'platoon', revision: 1 };
  const { replay } = run({ ...FACE_TO_FACE, policy: 'paper' }, 20, (round) => (round === 10 ? { policy } : {}));
  expect([await marksOf(replay, 9, 'claims'), await marksOf(replay, 10, 'tree')]).toEqual([null, null]);
  expect(await marksOf(replay, 20, 'claims')).toHaveProperty('1-1');
  expect(await marksOf(replay, 20, 'dist', 99)).toBeNull();
});

test("a user's policy draws its own layer, which changes no result", async () => {
  const decision = 'note: { dist }, move: next, place: due[0]';
  const layer = `layer: cell.name === '0-1' ? null : { text: dist.blue || Infinity, shade: dist.blue, color: 'blue', ring: due.length, arrows: [next, null] }`;
  const [plain, drawn] = [decision, `${decision}, ${layer}`].map((keys) =>
    run(LANE, 60, undefined, policyWith(`${ROUTING} return { ${keys} };`)),
  );
  expect(drawn.runChecker.summary()).toEqual(plain.runChecker.summary());
  const marks = await marksOf(drawn.replay, 60, 'own');
  expect(marks['0-0']).toEqual({ text: '2', shade: 2, color: 0, ring: true, arrows: [{ neighbor: 1, color: 0 }] });
  expect([marks['2-0'], marks['0-1']]).toEqual([{ text: '∞', color: 0, arrows: [] }, undefined]);
  expect(await marksOf(plain.replay, 60, 'own')).toEqual({});
});
