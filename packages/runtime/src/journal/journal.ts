import { assert } from '@cellflow/base';
import {
  type CompactedSegment,
  FORMAT_VERSION,
  requireKnownFormat,
  type RoundRecord,
  type Run,
} from '@cellflow/history';
import { buildScenario, InputError, type Scenario } from '@cellflow/scenario';
import type { Bus } from '../bus/bus.ts';
import { fromMsgpack, toMsgpack } from '../wire/codec.ts';
import { runIdOf } from '../wire/identity.ts';
import { Subjects } from '../wire/subjects.ts';
import { ChunkedLog, type LogRecord } from './chunked-log.ts';
import { entrySchema, headerSchema, type JournalEntry } from './entries.ts';
import { JournalState } from './journal-state.ts';

/** How many reads are in flight at once. */
const READ_AHEAD = 32;
/** The sequence number of the first entry after the header. */
export const FIRST_ENTRY = 2;

export interface NumberedEntry {
  readonly sequence: number;
  /** Null for an invalid message, which any client can publish to the journal's subjects. */
  readonly entry: JournalEntry | null;
}

function decodeEntry({ sequence, content }: LogRecord): NumberedEntry {
  return { sequence, entry: content && fromMsgpack(entrySchema, content) };
}

/** A grid's journal on JetStream. Every method rejects if the server is unreachable; see `retry`. */
export class Journal implements Run {
  readonly scenario: Scenario;
  readonly #chunkedLog: ChunkedLog;

  private constructor(scenario: Scenario, chunkedLog: ChunkedLog) {
    this.scenario = scenario;
    this.#chunkedLog = chunkedLog;
  }

  /** The grid's journal, or null if it has none yet. */
  static async find(bus: Bus, grid: string): Promise<Journal | null> {
    const chunkedLog = new ChunkedLog(bus, new Subjects(grid));
    const first = (await chunkedLog.exists()) ? await chunkedLog.read(1) : null;
    if (!first) return null;
    const place = `The journal of grid "${grid}"`;
    const version = first.content && fromMsgpack(headerSchema.pick({ format: true }), first.content);
    if (version) requireKnownFormat(version.format, place);
    const header = first.content && fromMsgpack(headerSchema, first.content);
    if (!header) throw new InputError(`${place} was not written by cellflow. Choose another name with --grid.`);
    return new Journal(buildScenario(header.scenario), chunkedLog);
  }

  /**
   * Opens the grid's journal, or creates it. Throws, and leaves the journal unchanged, if it holds another scenario.
   */
  static async open(bus: Bus, grid: string, scenario: Scenario, replicas = 1): Promise<Journal> {
    const chunkedLog = new ChunkedLog(bus, new Subjects(grid));
    await chunkedLog.create(replicas);
    const header = { type: 'header', format: FORMAT_VERSION, scenario: scenario.document };
    const isEmpty = (await chunkedLog.lastSequence()) === 0;
    const created = isEmpty && (await chunkedLog.append('header', toMsgpack(header), 0)) === 'appended';
    const storedScenario = created ? scenario : (await Journal.find(bus, grid))?.scenario;
    if (storedScenario && runIdOf(storedScenario) === runIdOf(scenario)) return new Journal(scenario, chunkedLog);
    throw new InputError(
      `The journal of grid "${grid}" holds a run of another scenario, and has been left as it is. ` +
        'To resume that run, give its scenario. To start a new one, choose another name with --grid; ' +
        'under Compose, `docker compose down --volumes` deletes the old run.',
    );
  }

  /** Appends only if `after` is still the last sequence number. */
  append(entry: JournalEntry, after: number): Promise<'appended' | 'conflict'> {
    // Checked here, synchronously: the coordinator takes a rejected promise for an outage, and would retry.
    assert(Number.isInteger(after) && after >= FIRST_ENTRY - 1, 'an entry is appended after the header');
    return this.#chunkedLog.append(entry.type, toMsgpack(entry), after);
  }

  async read(sequence: number): Promise<NumberedEntry | null> {
    const found = await this.#chunkedLog.read(sequence);
    return found && decodeEntry(found);
  }

  /** Purges the entries before the sequence number, except the header and the compacted segments. */
  purgeBefore(sequence: number): Promise<void> {
    return this.#chunkedLog.purge(['round', 'takeover', 'checkpoint'], sequence);
  }

  /** Yields the entries from `first` to the current end of the journal, skipping any that have been purged. */
  async *entries(first: number): AsyncGenerator<NumberedEntry> {
    const last = await this.#chunkedLog.lastSequence();
    let next = Math.max(FIRST_ENTRY, first);
    while (next <= last) {
      const start = next;
      const sequences = Array.from({ length: Math.min(READ_AHEAD, last - start + 1) }, (_, index) => start + index);
      next += sequences.length;
      for (const found of await Promise.all(sequences.map((sequence) => this.read(sequence)))) {
        if (found) {
          yield found;
          continue;
        }
        // The entry has been purged. If the oldest remaining round lies beyond this batch, skip ahead to it.
        const nextRound = (await this.#chunkedLog.readNext('round', start))?.sequence ?? last + 1;
        if (nextRound <= next) continue;
        next = nextRound;
        break;
      }
    }
  }

  /** All entries of one type, oldest first. */
  async *ofType(type: JournalEntry['type']): AsyncGenerator<NumberedEntry> {
    let found = await this.#chunkedLog.readNext(type, FIRST_ENTRY);
    while (found) {
      yield decodeEntry(found);
      found = await this.#chunkedLog.readNext(type, found.sequence + 1);
    }
  }

  async *stored(): AsyncGenerator<RoundRecord | CompactedSegment> {
    let round = 0;
    let first = FIRST_ENTRY;
    // The first entry is a takeover, which the first purge deletes. Until then, the segments are not needed.
    const isPurged = (await this.read(FIRST_ENTRY)) === null;
    if (isPurged) {
      for await (const { entry, sequence } of this.ofType('epitome')) {
        if (entry?.type !== 'epitome') continue;
        round = entry.epitome.through;
        first = sequence;
        yield entry.epitome;
      }
    }
    for await (const { entry } of this.entries(first)) {
      if (entry?.type !== 'round') continue;
      if (entry.record.round !== ++round)
        throw new Error(`Round ${round} was compacted while the journal was being read. Try again.`);
      yield entry.record;
    }
  }

  /** Rebuilds the state from the latest checkpoint and the entries after it. */
  async recover(): Promise<JournalState> {
    const journalState = new JournalState(this.scenario);
    for await (const { entry, sequence } of this.entries(await this.#latestCheckpoint())) {
      if (entry) journalState.apply(entry, sequence);
      else journalState.skipInvalid(sequence);
    }
    return journalState;
  }

  /** The sequence number of the latest valid checkpoint, or of the first entry if there is none. */
  async #latestCheckpoint(): Promise<number> {
    const last = await this.#chunkedLog.readLast('checkpoint');
    if (!last || last.content) return last?.sequence ?? FIRST_ENTRY;
    // The last message on the checkpoint subject is invalid, so search all of them.
    let latest = FIRST_ENTRY;
    for await (const { entry, sequence } of this.ofType('checkpoint')) if (entry) latest = sequence;
    return latest;
  }
}
