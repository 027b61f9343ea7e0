// The journal on a real server, written here from a simulated run and then damaged in one way or another.
import { NO_EVENTS } from '@cellflow/history';
import { recordsOf, Simulation } from '@cellflow/simulator';
import { describe, expect, test } from 'vitest';
import { accountWith, busOn, ownServer, SERVERS, streamsOn } from '../../launcher/test/own-server.ts';
import { flow, scenarioFromMap } from '../../simulator/test/support.ts';
import {
  DamagedJournalError,
  isPermanent,
  Journal,
  JournalState,
  JournalTailer,
  Subjects,
  toJson,
  toMsgpack,
} from '../src/index.ts';
import { ChunkedLog } from '../src/journal/chunked-log.ts';

const scenario = scenarioFromMap(['...'], { blue: flow('0-0', '2-0') });
const subjects = new Subjects('test');

/** Ten rounds: round N is entry N + 2. `replace` may return the message to store in place of a round's. */
async function tenRounds({ replace = () => null, feed = {}, ...serverOptions } = {}) {
  const { address } = await ownServer(serverOptions);
  const bus = await busOn(address);
  const journal = await Journal.open(bus, 'test', scenario);
  const simulation = new Simulation(scenario);
  await journal.append({ type: 'takeover', writer: 7, epoch: 1 }, 1);
  for (let round = 1; round <= 10; round++) {
    const record = simulation.step(feed[round] ? { ...NO_EVENTS, feed: feed[round] } : NO_EVENTS);
    const entry = { type: 'round', writer: 7, epoch: 1, attempt: 1, record, stepped: [], joined: [] };
    const replaced = replace(entry, round + 2);
    if (replaced) await bus.stream(subjects.stream).append(subjects.journal('round'), replaced, round + 1);
    else await journal.append(entry, round + 1);
  }
  return { bus, journal, streams: await streamsOn(address) };
}

/** How many rounds the generator yields, and the error that ends it, if any. */
async function outcomeOf(records) {
  const read = [];
  try {
    for await (const record of records) read.push(record);
    return { rounds: read.length, error: null };
  } catch (error) {
    return { rounds: read.length, error };
  }
}

/** Recovery, a full read and a tailer must all stop, and the last two must first give every round before the damage. */
async function expectDamage(journal, sound, damage) {
  const error = expect.objectContaining({
    name: DamagedJournalError.name,
    message: expect.stringMatching(new RegExp(`${damage}.*Rounds 1 to ${sound} come before it`)),
  });
  const thrown = await journal.recover().catch((caught) => caught);
  expect([thrown, isPermanent(thrown)]).toEqual([error, true]);
  expect(await outcomeOf(recordsOf(journal))).toEqual({ rounds: sound, error });
  expect(await outcomeOf(new JournalTailer(journal, 0).readNew())).toEqual({ rounds: sound, error });
}

const inSlot = (sequence, content) => toMsgpack({ sequence, content, partsBefore: 0 });
const withRecord = (entry, changed) => toMsgpack({ ...entry, record: { ...entry.record, ...changed } });

describe.each([5, 10])('round %i of 10 does not vanish when its entry', (round) => {
  test.each([
    ['fails its schema', 'cannot be decoded', (entry, at) => inSlot(at, toMsgpack({ ...entry, epoch: 'one' }))],
    ['is cut short', 'cannot be decoded', (entry, at) => inSlot(at, toMsgpack(entry).slice(0, -5))],
    ['has no content', 'cannot be decoded', (_, at) => toMsgpack({ sequence: at })],
    ['lists a part that is gone', 'is missing', (_, at) => inSlot(at, [99])],
    [
      'names no cell of the floor',
      'is invalid',
      (entry, at) => inSlot(at, withRecord(entry, { events: { ...NO_EVENTS, fail: [9] } })),
    ],
    ['skips ahead', 'holds round 99', (entry, at) => inSlot(at, withRecord(entry, { round: 99 }))],
  ])('%s', async (_, damage, corrupt) => {
    const { journal } = await tenRounds({ replace: (entry, at) => entry.record.round === round && corrupt(entry, at) });
    await expectDamage(journal, round - 1, `entry ${round + 2} ${damage}`);
  });
});

test('a round in the middle that was deleted, or overwritten beyond recognition, is named', async () => {
  const deleted = await tenRounds();
  await deleted.streams.deleteMessage(subjects.stream, 7);
  const overwritten = await tenRounds({ replace: (_, at) => at === 7 && Uint8Array.of(0xc1) });
  for (const { journal } of [deleted, overwritten]) await expectDamage(journal, 4, 'lost round 5 from entry 7');
});

test.each(SERVERS)('the deletion of the last round does not pass in silence, on %s', async (binary) => {
  const { bus, streams } = await tenRounds({ binary });
  await streams.deleteMessage(subjects.stream, 12);
  const said = [];
  const reopened = await Journal.find(bus, 'test', (text) => said.push(text));
  const errors = [
    await reopened.recover().then(
      () => null,
      (error) => error,
    ),
    (await outcomeOf(reopened.stored())).error,
  ];
  said.push(...errors.flatMap((error) => error?.message ?? []));
  expect(said).toEqual(Array(2).fill(expect.stringContaining('lost entry 12 from its end')));
  // An old server leaves the same gap when it refuses an append, so there it is only a warning.
  expect(errors.filter(Boolean)).toHaveLength((await bus.stream(subjects.stream).info()).refusalsLeaveGaps ? 0 : 2);
});

test('a journal whose header is gone is called damaged, and is not begun again', async () => {
  const { bus, streams } = await tenRounds();
  for (const destroy of [() => streams.deleteMessage(subjects.stream, 1), () => streams.purge(subjects.stream)]) {
    await destroy();
    await expect(Journal.open(bus, 'test', scenario)).rejects.toThrow(/damaged.*entry 1, the header/);
  }
});

/** Appends a compacted segment and a checkpoint. After ten rounds they are entries 13 and 14. */
async function compact(journal) {
  const state = await journal.recover();
  for (let entries = 0; entries < 2; entries++) {
    const entry = state.nextCompactionEntry(7);
    await journal.append(entry, state.sequence);
    state.apply(entry, state.sequence + 1);
  }
  return state;
}

test('rounds are not purged if their compacted segment has been deleted', async () => {
  const { journal, streams } = await tenRounds();
  await compact(journal);
  await streams.deleteMessage(subjects.stream, 13);
  await expect(journal.purgeBefore(8)).rejects.toThrow(/segment for the rounds from entry 3 on has been deleted/);
  expect(await outcomeOf(recordsOf(journal))).toEqual({ rounds: 10, error: null });
});

test('a purged journal whose checkpoint has been deleted says so, and can still be read', async () => {
  const { journal, streams } = await tenRounds();
  await compact(journal);
  await journal.purgeBefore(8);
  await journal.append({ type: 'takeover', writer: 8, epoch: 2 }, 14);
  await streams.deleteMessage(subjects.stream, 14);
  await expect(journal.recover()).rejects.toThrow(/lost the checkpoint of round 10.*Rounds 1 to 10 come before/);
  expect(await outcomeOf(recordsOf(journal))).toEqual({ rounds: 10, error: null });
});

test("a new run does not start on an earlier run's deliveries, which would hide its own", async () => {
  const { bus, streams } = await tenRounds();
  await bus.stream(subjects.deliveryStream).add(subjects.deliveries, toJson({ number: 1 }));
  await streams.delete(subjects.stream);
  await expect(Journal.open(bus, 'test', scenario)).rejects.toThrow(/holds the deliveries of an earlier run/);
  await streams.purge(subjects.deliveryStream);
  expect((await (await Journal.open(bus, 'test', scenario)).recover()).gridState.round).toBe(0);
});

test('strays are skipped, and so is the gap that the deletion of one leaves', async () => {
  const { bus, journal, streams } = await tenRounds();
  const stream = bus.stream(subjects.stream);
  for (const data of [Uint8Array.of(0xc1), (await stream.read(5)).data])
    await stream.add(subjects.journal('round'), data);
  await streams.deleteMessage(subjects.stream, 13);
  expect(await journal.recover()).toMatchObject({ sequence: 14, invalidSequences: [14], gridState: { round: 10 } });
  expect(await outcomeOf(recordsOf(journal))).toEqual({ rounds: 10, error: null });
});

test('a coordinator is told when the server has lost entries that it committed', async () => {
  const { journal } = await tenRounds();
  expect([await journal.writerFrom(12), await journal.writerFrom(13)]).toEqual([{ writer: 7 }, { writer: 'none' }]);
  await expect(journal.writerFrom(20)).rejects.toMatchObject({
    kind: 'missing',
    reason: expect.stringContaining('ends at entry 12, but entry 19 was committed'),
  });
});

test('a long payload keeps its leading U+FEFF, and an item is compared with the one accepted, also after a checkpoint', async () => {
  const item = { id: 'a', color: 0, cell: 0, payload: `\uFEFF${'x'.repeat(300)}` };
  const { journal } = await tenRounds({ feed: { 10: [item] } });
  const state = await compact(journal);
  const { items } = (await journal.recover()).gridState;
  const { waiting, aboard, ...rest } = items.snapshot();
  expect([...waiting, ...aboard.map(([, carried]) => carried)]).toEqual([item]);

  // Once the item has been delivered, only its fingerprint is left. A checkpoint of version 0.1 has none.
  const differences = (snapshot) => {
    const restored = new JournalState(scenario);
    const ledger = { ...state.gridState.snapshot(), items: { ...snapshot, waiting: [], aboard: [] } };
    restored.apply({ type: 'checkpoint', writer: 7, epoch: 1, ledger, outbox: [], members: [] }, 2);
    return [item, { ...item, payload: item.payload.slice(1) }].map((again) => restored.gridState.items.differs(again));
  };
  expect([differences(rest), differences({ ...rest, fingerprints: undefined })]).toEqual([
    [false, true],
    [false, false],
  ]);
});

test('a value of several megabytes is appended atomically, read back intact, and purged with its parts', async () => {
  const bus = await busOn((await ownServer({ configuration: 'max_payload: 65536' })).address);
  await Journal.open(bus, 'test', scenario);
  const [log, parts] = [new ChunkedLog(bus, subjects), bus.stream(subjects.partStream)];
  const value = (fill) => Buffer.alloc(3_000_000, fill);
  expect(await log.append('round', value('ab'), 1)).toBe('appended');
  expect(await log.append('round', value('cd'), 1)).toBe('conflict');
  const afterOneTry = await parts.info();
  expect(await log.append('round', value('cd'), 1)).toBe('conflict');
  expect(await parts.info()).toEqual(afterOneTry);
  expect(await log.append('round', value('ef'), 2)).toBe('appended');
  expect(value('ab').equals((await log.read(2)).content)).toBe(true);

  await log.purge(['round'], 3);
  expect([await log.read(2), await parts.read(1)]).toEqual([null, null]);
  expect(value('ef').equals((await log.read(3)).content)).toBe(true);
});

test.each(SERVERS)(
  'where streams need a size, a full journal refuses entries and deletes none, on %s',
  async (binary) => {
    const limits = 'max_bytes_required: true, max_file: 10000000, disk_max_stream_bytes: 400000';
    const configuration = accountWith(limits);
    const { bus, streams } = await tenRounds({ binary, configuration, jetstream: 'max_file_store: 10000000' });
    expect((await streams.info(subjects.stream)).config.max_bytes).toBe(400_000);
    await expect(new ChunkedLog(bus, subjects).append('round', Buffer.alloc(399_000), 12)).rejects.toMatchObject({
      kind: 'limit',
    });
    expect((await (await Journal.open(bus, 'test', scenario)).recover()).gridState.round).toBe(10);
  },
);

test('a journal that is set to expire, or replicas that a single server cannot have, get a warning', async () => {
  const { bus, streams } = await tenRounds();
  const warnings = async (options) => {
    const said = [];
    await Journal.open(bus, 'test', scenario, { ...options, notify: (text) => said.push(text) });
    return said;
  };
  expect(await warnings()).toEqual([]);
  expect(await warnings({ replicas: 3 })).toEqual([expect.stringContaining('not part of a cluster')]);
  await streams.update(subjects.stream, { max_age: 3600e9 });
  expect(await warnings()).toEqual([expect.stringContaining('set to delete old messages')]);
  await expect(Journal.open(bus, 'other', scenario, { replicas: 3 })).rejects.toThrow(/leave out --replicas/);
});
