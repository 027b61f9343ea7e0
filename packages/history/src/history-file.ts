import { closeSync, createReadStream, existsSync, openSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { assert } from '@cellflow/base';
import { InputError, type Scenario } from '@cellflow/scenario';
import * as z from 'zod';
import { type CompactedSegment, compactedSegmentSchema, isCompacted, SegmentCompactor } from './compaction.ts';
import { type RoundRecord, roundRecordSchema } from './record.ts';
import { renameOver } from './replace-file.ts';
import { validateRecord } from './run.ts';

const NEWLINE = 0x0a;
/** Limits memory use: a reader restores all the rounds of one compacted segment at once. */
const ROUNDS_PER_SEGMENT = 1000;

const lineSchema = z.union([roundRecordSchema, compactedSegmentSchema]);

/** Returns undefined if the text is not JSON. */
export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/**
 * Yields the lines of a file that end in a newline. Anything after the last one is an interrupted write, and is
 * ignored.
 */
async function* completeLines(path: string): AsyncGenerator<Buffer> {
  let rest: Buffer = Buffer.alloc(0);
  for await (const chunk of createReadStream(path) as AsyncIterable<Buffer>) {
    rest = Buffer.concat([rest, chunk]);
    for (let end = rest.indexOf(NEWLINE); end >= 0; end = rest.indexOf(NEWLINE)) {
      yield rest.subarray(0, end + 1);
      rest = rest.subarray(end + 1);
    }
  }
}

/** A history in JSON Lines: first the compacted segments, if any, and then one record for each later round. */
export class HistoryFile {
  readonly #path: string;
  readonly #scenario: Scenario;
  /** The total length of the file's complete lines. Null until the file has been read to its end. */
  #bytes: number | null;
  /** The last round of the last compacted segment. */
  #compactedThrough = 0;
  #compacting = false;
  #file: number | null = null;

  constructor(path: string, scenario: Scenario) {
    this.#path = path;
    this.#scenario = scenario;
    this.#bytes = existsSync(path) ? null : 0;
  }

  async *stored(): AsyncGenerator<RoundRecord | CompactedSegment> {
    let lineNumber = 0;
    let round = 0;
    let bytes = 0;
    let compactedThrough = 0;
    for await (const line of existsSync(this.#path) ? completeLines(this.#path) : []) {
      lineNumber++;
      const stored = lineSchema.safeParse(parseJson(line.toString())).data;
      // All segments must come before the first round record.
      const isMisplaced = stored && isCompacted(stored) && round > compactedThrough;
      const problem =
        stored && !isMisplaced ? validateRecord(this.#scenario, stored, round + 1) : 'it is not a round record';
      if (!stored || problem !== null) {
        throw new InputError(
          `${this.#path}:${lineNumber}: the history is damaged: ${problem ?? ''}. The lines before this one are sound.`,
        );
      }
      round = isCompacted(stored) ? stored.through : stored.round;
      if (isCompacted(stored)) compactedThrough = round;
      bytes += line.length;
      yield stored;
    }
    this.#compactedThrough = compactedThrough;
    this.#bytes ??= bytes;
  }

  /** An existing history must have been read through `stored` first. After a failed write, call it again. Returns the line. */
  append(record: RoundRecord): string {
    assert(this.#bytes !== null, 'a history is read to its end before it is appended to');
    assert(!this.#compacting, 'nothing is appended during compaction');
    if (this.#file === null) {
      if (existsSync(this.#path)) truncateSync(this.#path, this.#bytes);
      this.#file = openSync(this.#path, 'a');
    }
    // `round-lines.ts` needs the round first.
    const text = `${JSON.stringify({ round: record.round, events: record.events, changes: record.changes })}\n`;
    const line = Buffer.from(text);
    try {
      writeFileSync(this.#file, line);
    } catch (error) {
      // The next append opens the file again, which removes the part of the line that was written.
      this.close();
      throw error;
    }
    this.#bytes += line.length;
    return text;
  }

  /**
   * If the file holds at least `2 * keepRounds` round records, replaces all but the latest `keepRounds` with compacted
   * segments. The caller must not append until this has finished.
   */
  async compact(latestRound: number, keepRounds: number): Promise<void> {
    if (latestRound - this.#compactedThrough < 2 * keepRounds) return;
    const through = latestRound - keepRounds;
    const file = openSync(`${this.#path}.tmp`, 'w');
    let bytes = 0;
    const write = (stored: RoundRecord | CompactedSegment | null): void => {
      const line = Buffer.from(`${JSON.stringify(stored)}\n`);
      writeFileSync(file, line);
      bytes += line.length;
    };
    this.#compacting = true;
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
    } catch (error) {
      rmSync(`${this.#path}.tmp`, { force: true });
      throw error;
    } finally {
      this.#compacting = false;
      closeSync(file);
    }
    this.close();
    renameOver(`${this.#path}.tmp`, this.#path);
    [this.#bytes, this.#compactedThrough] = [bytes, through];
  }

  close(): void {
    if (this.#file !== null) closeSync(this.#file);
    this.#file = null;
  }
}
