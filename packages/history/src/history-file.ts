import { closeSync, createReadStream, existsSync, openSync, renameSync, truncateSync, writeFileSync } from 'node:fs';
import { InputError, type Scenario } from '@cellflow/scenario';
import * as z from 'zod';
import { type CompactedSegment, compactedSegmentSchema, isCompacted, SegmentCompactor } from './compaction.ts';
import { type RoundRecord, roundRecordSchema } from './record.ts';
import { validateRecord } from './run.ts';

const NEWLINE = 0x0a;
/** A reader restores one epitome's rounds at a time, in memory. */
const ROUNDS_PER_SEGMENT = 1000;

const lineSchema = z.union([roundRecordSchema, compactedSegmentSchema]);

export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** The whole lines of a file. What follows the last newline is a write that a kill cut short. */
async function* wholeLines(path: string): AsyncGenerator<Buffer> {
  let rest: Buffer = Buffer.alloc(0);
  for await (const chunk of createReadStream(path) as AsyncIterable<Buffer>) {
    rest = Buffer.concat([rest, chunk]);
    for (let end = rest.indexOf(NEWLINE); end >= 0; end = rest.indexOf(NEWLINE)) {
      yield rest.subarray(0, end + 1);
      rest = rest.subarray(end + 1);
    }
  }
}

/** A history as JSON Lines: first the epitomes of any rounds that have been dropped, then a record for each round. */
export class HistoryFile {
  readonly #path: string;
  readonly #scenario: Scenario;
  /** The length of its whole lines; null until it has been read to its end. */
  #bytes: number | null;
  #droppedThrough = 0;
  #file: number | null = null;

  constructor(path: string, scenario: Scenario) {
    this.#path = path;
    this.#scenario = scenario;
    this.#bytes = existsSync(path) ? null : 0;
  }

  async *stored(): AsyncGenerator<RoundRecord | CompactedSegment> {
    let [number, round, bytes, dropped] = [0, 0, 0, 0];
    for await (const line of existsSync(this.#path) ? wholeLines(this.#path) : []) {
      number++;
      const stored = lineSchema.safeParse(parseJson(line.toString())).data;
      const late = stored && isCompacted(stored) && round > dropped;
      const fault = stored && !late ? validateRecord(this.#scenario, stored, round + 1) : 'it is not a round record';
      if (!stored || fault !== null) {
        throw new InputError(
          `${this.#path}:${number}: the history is damaged: ${fault ?? ''}. The lines before this one are sound.`,
        );
      }
      round = isCompacted(stored) ? (dropped = stored.through) : stored.round;
      bytes += line.length;
      yield stored;
    }
    this.#droppedThrough = dropped;
    this.#bytes ??= bytes;
  }

  /** An existing history must have been read through `stored` first. */
  append(record: RoundRecord): void {
    if (this.#bytes === null) throw new Error('The history has not been read to its end.');
    if (this.#file === null) {
      if (existsSync(this.#path)) truncateSync(this.#path, this.#bytes);
      this.#file = openSync(this.#path, 'a');
    }
    const line = Buffer.from(`${JSON.stringify(record)}\n`);
    writeFileSync(this.#file, line);
    this.#bytes += line.length;
  }

  /** Once twice `keepRounds` records are there, puts epitomes in place of all but that many. Append nothing meanwhile. */
  async compact(latestRound: number, keepRounds: number): Promise<void> {
    if (latestRound - this.#droppedThrough < 2 * keepRounds) return;
    const through = latestRound - keepRounds;
    const file = openSync(`${this.#path}.tmp`, 'w');
    let bytes = 0;
    const write = (stored: RoundRecord | CompactedSegment | null): void => {
      const line = Buffer.from(`${JSON.stringify(stored)}\n`);
      writeFileSync(file, line);
      bytes += line.length;
    };
    try {
      let compactor = new SegmentCompactor();
      for await (const stored of this.stored()) {
        if (isCompacted(stored) || stored.round > through) {
          write(stored);
          continue;
        }
        compactor.add(stored);
        if (stored.round < through && stored.round % ROUNDS_PER_SEGMENT !== 0) continue;
        write(compactor.segment());
        compactor = new SegmentCompactor();
      }
    } finally {
      closeSync(file);
    }
    this.close();
    renameSync(`${this.#path}.tmp`, this.#path);
    [this.#bytes, this.#droppedThrough] = [bytes, through];
  }

  close(): void {
    if (this.#file !== null) closeSync(this.#file);
    this.#file = null;
  }
}
