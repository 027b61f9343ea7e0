import { setTimeout as sleep } from 'node:timers/promises';
import { validateRecord } from '@cellflow/history';
import type { Scenario } from '@cellflow/scenario';
import { REREAD_AFTER_MS } from '../bus/bus.ts';
import { fromMsgpack } from '../wire/msgpack.ts';
import type { ChunkedLog, LogRecord } from './chunked-log.ts';
import { DamagedJournalError } from './damage.ts';
import { entrySchema, type JournalEntry } from './entries.ts';

/** The sequence number of the first entry after the header. */
export const FIRST_ENTRY = 2;
/** How many reads are in flight at once. */
const READ_AHEAD = 32;

export interface NumberedEntry {
  readonly sequence: number;
  /** Null for a stray message, which any client can publish to the journal's subjects. */
  readonly entry: JournalEntry | null;
}

/** A round, and the sequence number of the entry that holds it. */
export interface Position {
  readonly round: number;
  readonly sequence: number;
}

export const BEFORE_ROUND_1: Position = { round: 0, sequence: FIRST_ENTRY - 1 };

/** Returns null unless the record holds a valid entry. */
export function entryOf(record: LogRecord | null): JournalEntry | null {
  return record && typeof record.content !== 'string' ? fromMsgpack(entrySchema, record.content) : null;
}

const span = (one: string, many: string, first: number, last: number): string =>
  first === last ? `${one} ${first}` : `${many} ${first} to ${last}`;

/** Reads a journal's entries, and tells what was purged or never belonged there from what is damaged. */
export class EntryReader {
  readonly #log: ChunkedLog;
  readonly #scenario: Scenario;
  readonly #stream: string;

  constructor(log: ChunkedLog, scenario: Scenario, stream: string) {
    this.#log = log;
    this.#scenario = scenario;
    this.#stream = stream;
  }

  /**
   * Yields the messages from `first` to the current end, skipping sequence numbers that hold none. The caller must
   * check that no round is missing. `soundRounds` gives the last round that it has read, for the error.
   */
  async *entries(first: number, soundRounds: () => number): AsyncGenerator<NumberedEntry> {
    const last = await this.#log.lastSequence();
    for (let next = Math.max(FIRST_ENTRY, first); next <= last;) {
      const start = next;
      const sequences = Array.from({ length: Math.min(READ_AHEAD, last - start + 1) }, (_, index) => start + index);
      next += sequences.length;
      const records = await Promise.all(sequences.map((sequence) => this.#log.read(sequence)));
      for (const record of records) if (record) yield await this.#decode(record, soundRounds());
      if (!records.at(-1)) next = (await this.#log.readNext('*', next))?.sequence ?? Infinity;
    }
  }

  /** All messages on the subject of one type of entry, oldest first. */
  async *ofType(type: JournalEntry['type'], soundRounds: () => number): AsyncGenerator<NumberedEntry> {
    let record = await this.#log.readNext(type, FIRST_ENTRY);
    while (record) {
      yield await this.#decode(record, soundRounds());
      record = await this.#log.readNext(type, record.sequence + 1);
    }
  }

  /** The last record of this type that is not a stray. */
  async latest(type: JournalEntry['type']): Promise<LogRecord | null> {
    const last = await this.#log.readLast(type);
    if (last?.content !== 'stray') return last;
    let latest = null;
    let record = await this.#log.readNext(type, FIRST_ENTRY);
    for (; record; record = await this.#log.readNext(type, record.sequence + 1)) {
      if (record.content !== 'stray') latest = record;
    }
    return latest;
  }

  /** Whether the rounds before `found` have been purged, and a compacted segment holds them. */
  async isCompactedBefore(found: Position): Promise<boolean> {
    if ((await this.#next('round', FIRST_ENTRY)) < found.sequence) return false;
    return (await this.compactedRounds()) >= found.round - 1;
  }

  /** The last round of the latest compacted segment, or 0. */
  async compactedRounds(): Promise<number> {
    const entry = entryOf(await this.latest('epitome'));
    return entry?.type === 'epitome' ? entry.epitome.through : 0;
  }

  /** The error for an entry, `found`, that does not hold the round after `previous`. */
  async outOfOrder(previous: Position, found: Position): Promise<Error> {
    const holds = `entry ${found.sequence} holds round ${found.round}`;
    if (found.round <= previous.round) {
      return this.damaged(`${holds}, where round ${previous.round + 1} belongs`, previous.round);
    }
    await this.#awaitSlowReads();
    const entry = entryOf(await this.#log.readNext('round', previous.sequence + 1));
    if (entry?.type === 'round' && entry.record.round === previous.round + 1) return this.#readTooEarly();
    const rounds = span('round', 'rounds', previous.round + 1, found.round - 1);
    const place =
      found.sequence > previous.sequence + 1
        ? ` from ${span('entry', 'entries', previous.sequence + 1, found.sequence - 1)}`
        : '';
    return this.damaged(`it has lost ${rounds}${place}, and ${holds}`, previous.round);
  }

  /**
   * Throws if messages have been deleted from the end of the journal, since they may have been rounds. It only
   * warns where the server itself may have left the gap.
   */
  async checkEnd(lastRead: number, soundRounds: number, warn?: (text: string) => void): Promise<void> {
    const info = await this.#log.info();
    const hasGap = async (): Promise<boolean> => !(await this.#log.readNext('*', lastRead + 1));
    if (!info || info.lastSequence <= lastRead || !(await hasGap())) return;
    await this.#awaitSlowReads();
    if (!(await hasGap())) return;
    const gap = `it has lost ${span('entry', 'entries', lastRead + 1, info.lastSequence)} from its end`;
    if (!info.refusalsLeaveGaps) throw this.damaged(gap, soundRounds);
    warn?.(
      `the journal's last round is ${soundRounds}, and ${gap}. This server version leaves such a gap when it refuses a write, and nothing is lost then`,
    );
  }

  /** Throws unless a compacted segment covers every round that is stored before this sequence number. */
  async requireSegmentsBefore(sequence: number): Promise<void> {
    for (let first = await this.#next('round', FIRST_ENTRY); first < sequence;) {
      const [segment, checkpoint] = await Promise.all([this.#next('epitome', first), this.#next('checkpoint', first)]);
      if (segment === Infinity || segment > checkpoint) {
        throw new Error(`The compacted segment for the rounds from entry ${first} on has been deleted.`);
      }
      first = await this.#next('round', segment);
    }
  }

  /** The sequence number of the first record of this type from `from` on that is not a stray, or Infinity. */
  async #next(type: JournalEntry['type'], from: number): Promise<number> {
    let record = await this.#log.readNext(type, from);
    while (record?.content === 'stray') record = await this.#log.readNext(type, record.sequence + 1);
    return record?.sequence ?? Infinity;
  }

  async #decode(record: LogRecord, soundRounds: number): Promise<NumberedEntry> {
    const { sequence, content } = record;
    if (content === 'stray') return { sequence, entry: null };
    if (content === 'incomplete') {
      await this.#awaitSlowReads();
      if ((await this.#log.read(sequence))?.content !== 'incomplete') throw this.#readTooEarly();
      throw this.damaged(`a part of entry ${sequence} is missing`, soundRounds);
    }
    const entry = entryOf(record);
    if (!entry) throw this.damaged(`entry ${sequence} cannot be decoded`, soundRounds);
    const fault = entry.type === 'round' ? validateRecord(this.#scenario, entry.record, entry.record.round) : null;
    if (fault !== null) throw this.damaged(`entry ${sequence} is invalid, since ${fault}`, soundRounds);
    return { sequence, entry };
  }

  async #awaitSlowReads(): Promise<void> {
    if ((await this.#log.info())?.isOnCluster) await sleep(REREAD_AFTER_MS);
  }

  #readTooEarly(): Error {
    return new Error('The journal changed while it was being read. Try again.');
  }

  damaged(damage: string, soundRounds: number): DamagedJournalError {
    return new DamagedJournalError(this.#stream, damage, soundRounds);
  }
}
