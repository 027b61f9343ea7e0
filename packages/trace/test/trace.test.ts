import { appendFileSync, existsSync, mkdtempSync, rmSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { RunFolder } from '@cellflow/history';
import { type Bus, Codec, type Listener, runIdOf, Subjects } from '@cellflow/runtime';
import { buildScenario } from '@cellflow/scenario';
import { describe, expect, onTestFinished, test } from 'vitest';
import { type Filter, type FormatName, FORMATS, Tap } from '../src/index.ts';
import { RecordingWriter } from '../src/recording-writer.ts';
import { listSegments, type StoredRecord } from '../src/segment.ts';
import { happenedBefore, parsePerfetto, parseShiviz } from './export-parsers.ts';
import { printed, traceFor } from './trace-for.ts';

const NAME_WITH_CONTROL_CHARACTERS = 'e\u001b[2J\u009b\u202e\nx {"x":1}';
const scenario = buildScenario({
  layout: { squares: { cols: 3, rows: 1 } },
  colors: { blue: { sources: [[0, 0]], targets: [[2, 0]] } },
});
const codec = new Codec(runIdOf(scenario));
const LARGE = 1 << 30;

interface MessageOptions {
  readonly round?: number;
  readonly from?: number;
  readonly to?: number;
  readonly senderId?: number;
  readonly received?: number[];
  readonly entity?: string;
}

/** A sender's `count`th message: a transfer if `entity` is given, and otherwise a signal. */
function sent(
  count: number,
  { round = count, from = 0, to = 1, senderId = from, received = [], entity }: MessageOptions = {},
): StoredRecord {
  const content = entity
    ? { kind: 'transfer', body: { color: 0, entities: [{ id: entity, x: 0, y: 0 }] } }
    : { kind: 'signal', body: { refusal: null } };
  const trail = { life: senderId, count, timeUs: 1000 * round, received };
  return {
    type: 'bytes',
    bytes: codec.encode({ epoch: 1, round, attempt: 1, from, to, policy: 'paper/1', trail, ...content }),
  };
}

const series = (first: number, last: number): StoredRecord[] =>
  Array.from({ length: last - first + 1 }, (_, index) => sent(first + index));

function newRun(): string {
  const path = mkdtempSync(join(tmpdir(), 'cellflow-trace-'));
  onTestFinished(() => rmSync(path, { recursive: true }));
  return RunFolder.create(path, scenario, { live: true }).path;
}

async function record(records: StoredRecord[], path = newRun(), limitBytes = LARGE): Promise<string> {
  const writer = await RecordingWriter.open(path, limitBytes);
  writer.write([{ type: 'subscribed' }, ...records]);
  writer.close();
  return path;
}

function open(path: string, format: FormatName, filter: Partial<Filter> = {}): AsyncGenerator<string> {
  return traceFor(path, filter, { format });
}

const print = (...request: Parameters<typeof open>): Promise<string> => printed(open(...request));

/** Summarizes a trace: each message as its round, and each gap as its cause and range of rounds. */
async function outline(path: string, filter: Partial<Filter> = {}): Promise<(number | string)[]> {
  const lines = (await print(path, 'jsonl', filter)).split('\n').filter(Boolean);
  return lines
    .map((line) => JSON.parse(line))
    .map(({ kind, round, body }) => (kind === 'gap' ? `${body.cause} ${body.since}-${round}` : round));
}

describe('a recording', () => {
  test('stays within its size limit across a resume, keeps the latest messages, and marks the deleted ones as a gap', async () => {
    const path = await record(series(1501, 3000), await record(series(1, 1500), newRun(), 64_000), 64_000);
    const bytes = listSegments(path).reduce((sum, segment) => sum + statSync(segment.path).size, 0);
    expect(bytes).toBeLessThanOrEqual(64_000);
    expect(bytes).toBeGreaterThan(48_000);
    const [gap, first, ...rest] = await outline(path);
    expect(gap).toBe(`trimmed 0-${first}`);
    expect(rest).toHaveLength(3000 - Number(first));
    expect(await outline(path, { rounds: { first: 5, last: 6 } })).toEqual([gap]);
  });

  test('can be read from any round, wherever the segment boundaries fall', async () => {
    const twice = Array.from({ length: 200 }, (_, index) => sent(index + 1, { round: (index >> 1) + 1 }));
    const path = await record(twice, newRun(), 40_000);
    expect(listSegments(path).length).toBeGreaterThan(3);
    for (let round = 1; round <= 100; round++) {
      expect(await outline(path, { rounds: { first: round, last: round } })).toEqual([round, round]);
    }
  });

  test('survives a kill in the middle of a write, and a resume', async () => {
    const path = await record(series(1, 3));
    const [segment] = listSegments(path);
    truncateSync(segment.path, statSync(segment.path).size - 7);
    writeFileSync(join(path, 'messages', 'recorder.pid'), '');
    expect(await outline(path)).toEqual([1, 2, 'damaged 2-2', 'interrupted 2-2']);
    await record(series(5, 6), path);
    expect(await outline(path)).toEqual([1, 2, 'damaged 2-5', 'interrupted 2-5', 'missed 2-5', 5, 6]);
  });

  test('is reported as damaged if it ends in zeros, as after a power loss', async () => {
    const path = await record(series(1, 2));
    appendFileSync(listSegments(path)[0].path, Buffer.alloc(4096));
    expect(await outline(path)).toEqual([1, 2, 'damaged 2-2']);
  });

  test('with a later format version can be neither read nor appended to', async () => {
    const path = await record([]);
    writeFileSync(listSegments(path)[0].path, 'cellflow messages 2\n');
    await expect(outline(path)).rejects.toThrow('has format version 2');
    await expect(record([], path)).rejects.toThrow('has format version 2');
    expect(existsSync(join(path, 'messages', 'recorder.pid'))).toBe(false);
  });

  test('has only one recorder at a time', async () => {
    const path = newRun();
    const first = await RecordingWriter.open(path, LARGE);
    first.write(series(1, 1));
    await expect(RecordingWriter.open(path, LARGE)).rejects.toThrow(`Process ${process.pid} is already recording`);
    first.close();
    expect(await outline(await record(series(2, 2), path))).toEqual([1, 2]);
  });

  test("shows that its recorder was killed, even if another process has been given the recorder's id", async () => {
    const path = await record(series(1, 2));
    writeFileSync(join(path, 'messages', 'recorder.pid'), `${process.ppid}\n`);
    expect(await outline(path)).toEqual([1, 2, 'interrupted 2-2']);
    expect(await outline(await record(series(3, 3), path))).toEqual([1, 2, 'interrupted 2-3', 3]);
  });

  test('is followed across segments until its recorder stops', async () => {
    const path = newRun();
    const writer = await RecordingWriter.open(path, 40_000);
    writer.write(series(1, 1));
    const rounds = [];
    for await (const line of open(path, 'jsonl')) {
      if (rounds.push(JSON.parse(line).round) === 1) writer.write(series(2, 100));
      if (rounds.length === 100) writer.close();
    }
    expect(rounds).toEqual(series(1, 100).map((_, index) => index + 1));
  });
});

describe('a gap is marked', () => {
  test("where a sender's message numbers jump, whatever the filter, but not when a sender restarts", async () => {
    const path = await record([sent(1), sent(4), sent(1, { round: 5, senderId: 9 })]);
    expect(await outline(path)).toEqual([1, 'missed 1-4', 4, 5]);
    expect(await outline(path, { kinds: ['tick'], rounds: { first: 2, last: 3 } })).toEqual(['missed 1-4']);
    expect(await print(path, 'text')).toContain('gap: 2 messages from 0-0 missing in rounds 1 to 4');
    expect(parseShiviz(await print(path, 'shiviz')).map(({ host }) => host)).toContain('gaps');
    expect(parsePerfetto(await print(path, 'perfetto')).tracks).toContain('gaps');
  });

  test('where the recorder subscribed late, and for bytes that are not a message', async () => {
    const path = await record([sent(7), { type: 'bytes', bytes: Buffer.from('noise') }]);
    expect(await outline(path)).toEqual(['unrecorded 0-7', 'missed 0-7', 7, 'unreadable 7-7']);
  });

  test('where a run went on unrecorded between two resumes', async () => {
    const path = await record(
      [sent(1, { round: 9, senderId: 9 })],
      await record([sent(1, { round: 2, senderId: 8 })], await record([sent(1)])),
    );
    expect(await outline(path)).toEqual([1, 2, 'unrecorded 2-9', 9]);
  });

  test('where the queue of a tap overflows, which keeps its memory bounded', () => {
    const listeners = new Map<string, Listener>();
    const bus = {
      subscribe: (subject: string, to: Listener) => listeners.set(subject, to),
      onRefusal: () => {},
      onReconnect: () => null,
    };
    const subjects = new Subjects('main');
    const tap = new Tap(bus as unknown as Bus, subjects);
    expect([...listeners.keys()]).toEqual([subjects.allMessages]);
    const megabyte = new Uint8Array(1 << 20);
    for (let count = 0; count < 1000; count++) listeners.get(subjects.allMessages)!(megabyte, () => undefined);
    const taken = tap.take();
    expect(taken.length).toBeLessThanOrEqual(17);
    expect(taken.at(-1)).toEqual({ type: 'gap', cause: 'overflow' });
  });
});

test('filters choose by cell, kind, entity and round together', async () => {
  const path = await record([
    sent(1, { entity: 'blue.0-0.1' }),
    sent(2, { entity: 'blue.0-0.11' }),
    sent(1, { round: 3, from: 2 }),
  ]);
  expect(await outline(path, { entities: ['blue.0-0.1'] })).toEqual([1]);
  expect(await outline(path, { nodes: [2] })).toEqual([3]);
  expect(await outline(path, { nodes: [1], kinds: ['transfer'], rounds: { first: 2, last: 9 } })).toEqual([2]);
});

describe('vector clocks', () => {
  // 0-0 sends to 1-0, which sends to 2-0, which replies. 0-0 also sends a second, independent message.
  const chain = [
    sent(1, { entity: 'first' }),
    sent(1, { from: 1, to: 2, received: [0, 1] }),
    sent(1, { from: 2, to: 1, received: [1, 1], entity: 'last' }),
    sent(2, { round: 1, entity: 'aside' }),
  ];

  test.each([
    ['as sent', chain],
    ['when the recorder saw a reply before its request', [chain[2], chain[1], chain[0], chain[3]]],
  ])(
    'preserve causality through filtered-out messages, and leave concurrent events unordered: %s',
    async (_, records) => {
      const events = parseShiviz(await print(await record(records), 'shiviz', { kinds: ['transfer'] }));
      const sendOf = (id: string) => events.find(({ event }) => event.startsWith('send') && event.endsWith(id))!;
      expect(sendOf('last').clock).toEqual({ '0-0': 1, '1-0': 1, '2-0': 1 });
      expect(happenedBefore(sendOf('first'), sendOf('last'))).toBe(true);
      expect(happenedBefore(sendOf('aside'), sendOf('last'))).toBe(false);
      expect(happenedBefore(sendOf('last'), sendOf('aside'))).toBe(false);
    },
  );

  test('Perfetto has an arrow for each message, and marks a message with no known receipt as unconfirmed', async () => {
    expect(parsePerfetto(await print(await record(chain), 'perfetto')).arrows.sort()).toEqual([
      '0-0 send transfer > 1-0 receive transfer',
      '0-0 send transfer > 1-0 unconfirmed transfer',
      '1-0 send signal > 2-0 receive signal',
      '2-0 send transfer > 1-0 unconfirmed transfer',
    ]);
  });
});

test.each(Object.keys(FORMATS) as FormatName[])('%s lets no control character in a name through', async (format) => {
  const output = await print(await record([sent(1, { entity: NAME_WITH_CONTROL_CHARACTERS })]), format);
  expect(output).toContain('\\u001b[2J\\u009b\\u202e');
  expect(output.replaceAll('\n', '')).not.toMatch(/[\p{Cc}\p{Bidi_Control}]/u);
  if (format === 'jsonl') expect(JSON.parse(output).body.entities[0].id).toBe(NAME_WITH_CONTROL_CHARACTERS);
  if (format === 'shiviz') expect(parseShiviz(output)).toHaveLength(1);
});
