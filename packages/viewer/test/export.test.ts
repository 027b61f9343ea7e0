import { POLICIES } from '@cellflow/scenario';
import { describe, expect, test } from 'vitest';
import { arbitraryBody, policyWith, ROUTING } from '../../policy-file/test/support.ts';
import { allTextOf, contentsOf, expectSameRound, exportRecords, workerFor } from './one-file.ts';
import { run } from './replayed.ts';
import { CROSSING, LANE, MARKUP } from './support.ts';

const ITEM = { id: 'order-4711', color: 0, cell: 3, payload: 'a private address' };
const EVENTS = {
  20: { feed: [ITEM] },
  60: { fail: [4] },
  75: { close: [0] },
  90: { recover: [4], scramble: [1, 3] },
  120: { open: [0], clear: [3] },
  150: { policy: { name: 'platoon', revision: 1 } },
};
const eventsOf = (round) => ({ ...EVENTS[round], draining: round > 100 && round <= 110 });
const queriesFor = async ({ html }) => (await workerFor(html)).runs[0];

describe.each([...POLICIES, 'of the user'])('under policy %s', (policy) => {
  const own = POLICIES.includes(policy) ? undefined : policyWith(arbitraryBody(1));
  const original = run({ ...CROSSING, policy: own ? 'paper' : policy }, 200, eventsOf, own);
  const { replay } = original;

  test('the file shows each round as the viewer does, and holds nothing of an external item', async () => {
    const exported = await exportRecords(original);
    const queries = await queriesFor(exported);
    expect(await queries.status(0)).toMatchObject({ grid: 'recorded', first: 0, round: 200, warning: null });
    for (const round of [200, 0, 61, 105, 150]) await expectSameRound(queries, replay, round);
    expect(await queries.throughput()).toEqual(replay.timeline.throughput());
    for (const secret of [ITEM.id, ITEM.payload, 'Math.imul(bits'])
      expect(allTextOf(exported.html)).not.toContain(secret);
  });

  test('rounds and journeys are the same on both sides of the start of a part', async () => {
    const exported = await exportRecords(original, { cellStepsPerPart: 1 });
    const starts = JSON.parse(contentsOf(exported.html)).parts.map(({ start }) => start);
    expect(starts.length).toBeGreaterThan(2);
    const queries = await queriesFor(exported);
    for (const start of starts.slice(1)) {
      for (const { id } of original.frames[start].entities)
        expect(await queries.journey(id, start)).toEqual(await replay.journeyFinder.find(id, start));
      for (const round of [start + 1, start]) await expectSameRound(queries, replay, Math.min(round, 200));
    }
  });

  test('a piece goes on from its first round as the whole run does', async () => {
    for (const first of [1, 21, 61, 76, 91, 106, 151]) {
      const queries = await queriesFor(await exportRecords(original, { rounds: { first, last: first + 35 } }));
      for (const round of [first + 35, first]) await expectSameRound(queries, replay, round);
      const ends = await Promise.all([0, 999].map((round) => queries.scenes(0, round, 1)));
      expect(ends.flat().map(({ round }) => round)).toEqual([first, first + 35]);
      const { rounds, faults } = await queries.throughput();
      expect([rounds[0], rounds.at(-1)]).toEqual([Math.max(0, first - 100), first + 35]);
      const ownFaults = replay.timeline
        .throughput()
        .faults.filter(({ round }) => round >= first && round <= first + 35);
      expect(faults).toEqual(ownFaults);
    }
  });
});

test('in a piece, the journey of an earlier entity says that its start is cut off', async () => {
  const original = run(LANE, 120);
  const queries = await queriesFor(await exportRecords(original, { rounds: { first: 50, last: Infinity } }));
  const { id } = original.frames[50].entities.find(({ cell }) => cell === '1-0');
  const { stops } = await original.replay.journeyFinder.find(id, 50);
  expect(await queries.journey(id, 50)).toMatchObject({ cut: true, stops: [{ cell: 1, round: 50 }, stops.at(-1)] });
});

test("without the file of a user's policy, the floor is there, and the page says what is not", async () => {
  const original = run(
    LANE,
    80,
    undefined,
    policyWith(`${ROUTING} return { note: { dist }, move: next, place: due[0] };`),
  );
  const scenario = { ...original.scenario, loadedPolicy: undefined };
  const queries = await queriesFor(await exportRecords({ ...original, scenario }, { rounds: { first: 30, last: 80 } }));
  expect((await queries.status(0)).warning).toMatch(/exported without the file of policy "mine"/);
  expect((await queries.plan()).layers.map(({ name }) => name)).toEqual(['use', 'waiting']);
  const [{ entities }] = await queries.scenes(80, 80, 1);
  expect(entities.map(([id]) => id).sort()).toEqual(original.frames[80].entities.map(({ id }) => id).sort());
  expect(entities).not.toEqual([]);
});

test('a history that differs from its replay is exported with that warning', async () => {
  const original = run(LANE, 60);
  const records = original.records.with(40, { ...original.records[40], changes: [] });
  expect((await exportRecords({ ...original, records })).warning).toMatch(/^From round 41 on, the history differs/);
});

test('a first round that the run does not have is refused', async () => {
  await expect(exportRecords(run(LANE, 10), { rounds: { first: 11, last: 20 } })).rejects.toThrow(
    'no round 11. Its last round is 10',
  );
});

test('the file is never larger than its limit, and the error suggests a piece', async () => {
  const original = run({ ...LANE, colors: { [MARKUP]: LANE.colors.blue } }, 100);
  const { html } = await exportRecords(original);
  expect(html).not.toContain('<img src=x');
  const size = Buffer.byteLength(html);
  await expect(exportRecords(original, { maxBytes: size - 1 })).rejects.toThrow(/larger than the limit.*--rounds 0:50/);
  expect((await exportRecords(original, { maxBytes: size + 1000 })).html).toBe(html);
});
