import { decode } from '@msgpack/msgpack';
import { expect, test } from 'vitest';
import {
  asNoteUpdate,
  Batcher,
  Codec,
  COORDINATOR,
  createMessage,
  FIRST_SHARD_ID,
  messagesIn,
  NO_ATTEMPT,
  reportSchema,
  roundOf,
  tickSchema,
  toJson,
} from '../src/index.ts';
import { TraceContext } from '../src/wire/trace-context.ts';

const ATTEMPT = { epoch: 2, round: 30, attempt: 1 };
const SHARD = FIRST_SHARD_ID + 5;
const codec = new Codec('run');
const cargo = { color: 1, entities: [{ id: 'é.0-0.1', x: 0.1 + 0.2, y: -1e-17 }], placed: [3] };

function batchOf(messages, from = COORDINATOR, to = SHARD) {
  const batcher = new Batcher(from);
  for (const message of messages) batcher.add(message, to);
  const [batch, ...others] = batcher.outgoing();
  expect(others).toEqual([]);
  return batch;
}
const carried = (message) => messagesIn(codec.decode(codec.encode(message)).message);

const USUAL_TICK = {
  incarnation: 2 ** 52 + 1,
  last: { epoch: 1, round: 7, attempt: 3 },
  welcome: null,
  down: [],
  hear: [],
  brief: [],
  fed: [],
  scramble: false,
  draining: false,
};
const TICK_FIELDS = {
  incarnation: 9,
  last: null,
  welcome: cargo,
  down: [1],
  hear: [2, 4],
  brief: [2],
  fed: [0, 5],
  scramble: true,
  draining: true,
  policy: { name: 'weave', revision: 1 },
  closed: true,
  clear: true,
  via: [[4, SHARD + 1]],
};
const USUAL_REPORT = { incarnation: 7, cargo: null, delivered: [], restless: false, tells: [], asks: [], dropped: 0 };
const REPORT_FIELDS = {
  incarnation: 9,
  cargo,
  delivered: ['blue.0-0.1'],
  restless: true,
  wakeAt: 44,
  tells: [1, 2],
  asks: [2],
  dropped: 3,
  malformed: 2,
};

test.each([
  ['tick', tickSchema, USUAL_TICK, TICK_FIELDS],
  ['report', reportSchema, USUAL_REPORT, REPORT_FIELDS],
])('a row carries each field of a %s, even if no other is unusual', (kind, schema, usual, fields) => {
  expect(Object.keys(fields)).toEqual(Object.keys(schema.shape));
  const bodies = [usual, fields, ...Object.entries(fields).map(([key, value]) => ({ ...usual, [key]: value }))];
  const messages = bodies.map((body, cell) => createMessage(ATTEMPT, kind, COORDINATOR, cell, body));
  expect(carried(batchOf(messages))).toEqual(messages);
});

const state = (from, dist = [3, null]) =>
  asNoteUpdate(createMessage(ATTEMPT, 'state', from, 9, { dist, asks: true }, 'platoon/1'), 2, false);

test('a lone message stays as it is, unless it is for a shard', () => {
  expect(batchOf([state(1)], 1, 9)).toEqual(state(1));
  expect(codec.decode(codec.encode(state(1))).message).toMatchObject(state(1));
  expect(codec.decode(codec.encode(batchOf([state(1)], 1))).message).toMatchObject({ to: SHARD, body: [state(1)] });
});

test('messages of another attempt or policy start a new batch, and keep their order', () => {
  const messages = [state(1), state(2), { ...state(3), attempt: 2 }, { ...state(4), attempt: 2, policy: 'weave/1' }];
  const batcher = new Batcher(SHARD + 1);
  for (const message of messages) batcher.add(message, SHARD);
  expect(batcher.outgoing().map(({ body }) => body.map(({ from }) => from))).toEqual([[1, 2], [3], [4]]);
});

test("a batch is split to fit the server's limit, and its parts are numbered without a gap", () => {
  const messages = Array.from({ length: 300 }, (_, from) => state(from));
  const parts = codec.encodeToFit(batchOf(messages), 1000, new TraceContext());
  expect(Math.max(...parts.map(({ length }) => length))).toBeLessThanOrEqual(1000);
  const batches = parts.map((bytes) => codec.decode(bytes).message);
  expect(batches.flatMap(messagesIn)).toEqual(messages);
  expect(batches.map(({ trail }) => trail.count)).toEqual(parts.map((_, index) => index + 1));
});

test('a report that would be too long as JSON fits as MessagePack', () => {
  const entities = Array.from({ length: 100 }, (_, id) => ({ id: `b.0-0.${id}`, x: 1 / (id + 3), y: -1 / (id + 7) }));
  const report = createMessage(ATTEMPT, 'report', 0, COORDINATOR, { ...USUAL_REPORT, cargo: { ...cargo, entities } });
  expect(codec.encode(report).length).toBeGreaterThan(5000);
  const [bytes] = codec.encodeToFit(report, 5000, new TraceContext());
  expect(bytes.length).toBeLessThan(5000);
  expect([codec.decode(bytes).message.body, roundOf(bytes)]).toEqual([report.body, 30]);
});

test('the round of a batch is read from its start alone', () => {
  const bytes = codec.encode(batchOf([state(1), state(2)]));
  const start = '[2,"run",2,30,';
  expect(Buffer.from(bytes).toString().startsWith(start)).toBe(true);
  expect([roundOf(bytes), roundOf(bytes.subarray(0, start.length))]).toEqual([30, 30]);
  for (const text of ['[', '[2,"run",2,3', '[2,"run",2,-1,0]', '[2,"run",2,"30",0]', '[[,,,,]'])
    expect(roundOf(Buffer.from(text))).toBeUndefined();
});

test("Infinity in the note of a user's policy stays Infinity", () => {
  const note = asNoteUpdate(createMessage(ATTEMPT, 'note', 1, 9, { dist: [Infinity, -Infinity] }, 'user/1'), 1, true);
  expect(carried(batchOf([note], 1))).toEqual([note]);
});

test('a batch with any value replaced by one of another type, or cut short, is malformed as a whole', () => {
  const tick = createMessage(ATTEMPT, 'tick', COORDINATOR, 1, TICK_FIELDS);
  const report = createMessage(ATTEMPT, 'report', 1, COORDINATOR, REPORT_FIELDS);
  const trail = { life: 1, count: 2, timeUs: 3, received: [4, 5] };
  function* damaged(list) {
    for (const [index, value] of list.entries()) {
      for (const other of [-2, 1.5, [['x']], { delivered: 1 }]) yield list.with(index, other);
      if (Array.isArray(value)) for (const part of damaged(value)) yield list.with(index, part);
    }
  }
  for (const message of [{ ...tick, body: USUAL_TICK }, report, state(1)]) {
    const rows = JSON.parse(Buffer.from(codec.encode(batchOf([message, message]), trail)).toString());
    expect(codec.decode(toJson(rows)).type).toBe('message');
    const variants = [...damaged(rows), rows.slice(0, 9), rows.with(10, rows[10].slice(0, -1))];
    expect(variants.filter((variant) => codec.decode(toJson(variant)).type !== 'malformed')).toEqual([]);
  }
});

test("only another run's hello is answered, and a lone one has the form that every version reads", () => {
  const hello = (cell) => createMessage(NO_ATTEMPT, 'hello', cell, COORDINATOR, { incarnation: 7 });
  const other = new Codec('other');
  expect(decode(codec.encode(hello(1)))).toMatchObject({ version: 2, kind: 'hello', body: { incarnation: 7 } });
  for (const message of [hello(1), batchOf([hello(1), hello(2)], SHARD, COORDINATOR)])
    expect(other.decode(codec.encode(message))).toMatchObject({ type: 'incompatible', mismatch: 'scenario' });
  expect(other.decode(codec.encode(batchOf([state(1)])))).toEqual({ type: 'malformed' });
});
