import { assert } from '@cellflow/base';
import {
  type CompactedSegment,
  FORMAT_VERSION,
  fromStoredScenario,
  type Outcome,
  OUTCOMES,
  requireKnownFormat,
  type RoundRecord,
  type Run,
  toStoredScenario,
} from '@cellflow/history';
import {
  describePolicy,
  InputError,
  type LoadedPolicy,
  type Scenario,
  startingPolicy,
  withLoadedPolicy,
} from '@cellflow/scenario';
import type { Bus } from '../bus/bus.ts';
import { ServerError } from '../bus/server-error.ts';
import { GridStreams, type StreamOptions } from '../grid-streams.ts';
import { requireMessagesFit } from '../scenario-limits.ts';
import { runIdOf } from '../wire/identity.ts';
import { fromMsgpack, toMsgpack } from '../wire/msgpack.ts';
import { Subjects } from '../wire/subjects.ts';
import { ChunkedLog } from './chunked-log.ts';
import { DamagedJournalError } from './damage.ts';
import { headerSchema, type JournalEntry } from './entries.ts';
import { BEFORE_ROUND_1, entryOf, EntryReader, FIRST_ENTRY } from './entry-reader.ts';
import type { JournalState } from './journal-state.ts';
import { recoverState } from './recovery.ts';

/** The writer of a message that is no entry. No coordinator has this incarnation. */
const UNKNOWN_WRITER = 0;

/** Who wrote the first entry from some sequence number on. See the coordinator's `readResult` event. */
export interface Writer {
  readonly writer: number | 'none';
  readonly emptyThrough?: number;
}

/** Which of the grid's streams of deliveries and removals holds any, if one does. */
async function firstStoredOutcome(bus: Bus, subjects: Subjects): Promise<Outcome | null> {
  for (const outcome of OUTCOMES) {
    const stream = bus.stream(subjects.streamOf(outcome));
    if ((await stream.info()) && (await stream.readLast(subjects[outcome]))) return outcome;
  }
  return null;
}

/** A grid's journal on JetStream. Every method rejects if the server refuses or is unreachable; see `retry`. */
export class Journal implements Run {
  readonly scenario: Scenario;
  readonly reader: EntryReader;
  readonly #log: ChunkedLog;
  readonly #stream: string;
  readonly #notify: StreamOptions['notify'];

  private constructor(scenario: Scenario, log: ChunkedLog, stream: string, notify: StreamOptions['notify']) {
    this.#notify = notify;
    this.scenario = scenario;
    this.reader = new EntryReader(log, scenario, stream);
    this.#log = log;
    this.#stream = stream;
  }

  /** The grid's journal, or null if it has none yet. `notify` receives warnings about what is read from it. */
  static async find(bus: Bus, grid: string, notify?: StreamOptions['notify']): Promise<Journal | null> {
    const subjects = new Subjects(grid);
    const log = new ChunkedLog(bus, subjects);
    const info = await log.info();
    if (!info || (info.firstSequence === 0 && info.lastSequence === 0)) return null;
    const content = (await log.read(1))?.content ?? 'deleted';
    if (content === 'deleted' && info.firstSequence <= 1) return null;
    if (content === 'deleted' || content === 'incomplete') {
      throw new DamagedJournalError(subjects.stream, 'it has lost entry 1, the header', 0);
    }
    const place = `The journal of grid "${grid}"`;
    const bytes = typeof content === 'string' ? null : content;
    const version = bytes && fromMsgpack(headerSchema.pick({ format: true }), bytes);
    if (version) requireKnownFormat(version.format, place);
    const header = bytes && fromMsgpack(headerSchema, bytes);
    if (!header) throw new InputError(`${place} was not written by cellflow. Choose another name with --grid.`);
    return new Journal(fromStoredScenario(header), log, subjects.stream, notify);
  }

  /**
   * Opens the grid's journal, or creates it together with the grid's other streams. Throws, and leaves the journal
   * unchanged, if it holds another scenario.
   */
  static async open(bus: Bus, grid: string, scenario: Scenario, options?: StreamOptions): Promise<Journal> {
    requireMessagesFit(scenario, bus.maxPayloadBytes);
    const subjects = new Subjects(grid);
    const streams = new GridStreams(bus, subjects, options);
    const log = new ChunkedLog(bus, subjects);
    await streams.create();
    const header = { type: 'header', format: FORMAT_VERSION, ...toStoredScenario(scenario) };
    // In this order, so that a run that another coordinator has just begun is not taken for an earlier one.
    const leftOver = await firstStoredOutcome(bus, subjects);
    const isEmpty = (await log.lastSequence()) === 0;
    if (isEmpty && leftOver) {
      throw new InputError(
        `Stream ${subjects.streamOf(leftOver)} holds the ${leftOver} of an earlier run, whose numbers a new run would use again. ` +
          'Purge it once they have been read, or choose another name with --grid.',
      );
    }
    const created = isEmpty && (await log.append('header', toMsgpack(header), 0)) === 'appended';
    const storedScenario = created ? scenario : (await Journal.find(bus, grid))?.scenario;
    if (!storedScenario) {
      // On a cluster, another coordinator's header can cause a conflict before it can be read.
      throw new ServerError('unavailable', "The journal's header is not stored yet.", "See the server's log.");
    }
    if (runIdOf(storedScenario) !== runIdOf(scenario)) {
      const [other, own] =
        storedScenario.policyHash === scenario.policyHash
          ? ['of another scenario', 'scenario']
          : [`under ${describePolicy(startingPolicy(storedScenario))}`, 'policy'];
      throw new InputError(
        `The journal of grid "${grid}" holds a run ${other}, and has been left as it is. ` +
          `To resume that run, give its ${own}. To start a new one, choose another name with --grid; ` +
          'under Compose, `docker compose down --volumes` deletes the old run.',
      );
    }
    await streams.review();
    // The stored one has the revision of the policy that the run began with.
    return new Journal(withLoadedPolicy(storedScenario, scenario.loadedPolicy), log, subjects.stream, options?.notify);
  }

  /** The same journal, with the code that restores its compacted rounds. Throws unless that is the run's policy. */
  withLoadedPolicy(loadedPolicy: LoadedPolicy | undefined): Journal {
    return new Journal(withLoadedPolicy(this.scenario, loadedPolicy), this.#log, this.#stream, this.#notify);
  }

  /** Appends only if `after` is still the last sequence number. */
  append(entry: JournalEntry, after: number): Promise<'appended' | 'conflict'> {
    // Checked here, synchronously: the coordinator takes a rejected promise for an outage, and would retry.
    assert(Number.isInteger(after) && after >= FIRST_ENTRY - 1, 'an entry is appended after the header');
    return this.#log.append(entry.type, toMsgpack(entry), after);
  }

  /** The caller must have committed or read the entry before this sequence number. */
  async writerFrom(sequence: number): Promise<Writer> {
    // The end is read first, so that a message that is stored between the two reads is not taken for a gap.
    const info = await this.#log.info();
    const record = await this.#log.readNext('*', sequence);
    if (record) return { writer: entryOf(record)?.writer ?? UNKNOWN_WRITER };
    if (!info || info.lastSequence < sequence - 1) {
      throw new ServerError(
        info?.isOnCluster ? 'unavailable' : 'missing',
        `Stream ${this.#stream} ends at entry ${info?.lastSequence ?? 0}, but entry ${sequence - 1} was committed.`,
        "Restore the server's store. A new coordinator would go on without the rounds that are lost.",
      );
    }
    if (info.lastSequence < sequence) return { writer: 'none' };
    // With replicas, the read may just be late, and an append past another coordinator's entry would defeat fencing.
    const isRefusal = info.refusalsLeaveGaps && info.replicas === 1;
    return isRefusal ? { writer: 'none', emptyThrough: info.lastSequence } : { writer: UNKNOWN_WRITER };
  }

  /**
   * Purges the entries before the sequence number, except the header and the compacted segments. It deletes
   * nothing if a segment is missing, since the rounds are then the only copy.
   */
  async purgeBefore(sequence: number): Promise<void> {
    await this.reader.requireSegmentsBefore(sequence);
    await this.#log.purge(['round', 'takeover', 'pace', 'checkpoint'], sequence);
  }

  async *stored(): AsyncGenerator<RoundRecord | CompactedSegment> {
    let previous = BEFORE_ROUND_1;
    const soundRounds = (): number => previous.round;
    // The first entry is a takeover, which the first purge deletes. Until then, the segments are not needed.
    if ((await this.#log.read(FIRST_ENTRY)) === null) {
      for await (const { entry, sequence } of this.reader.ofType('epitome', soundRounds)) {
        if (entry?.type !== 'epitome') continue;
        previous = { round: entry.epitome.through, sequence };
        yield entry.epitome;
      }
    }
    let lastRead = previous.sequence;
    for await (const { entry, sequence } of this.reader.entries(previous.sequence, soundRounds)) {
      lastRead = sequence;
      if (entry?.type !== 'round') continue;
      const found = { round: entry.record.round, sequence };
      if (found.round !== previous.round + 1) {
        const wasPurged = found.round > previous.round && (await this.reader.isCompactedBefore(found));
        if (!wasPurged) throw await this.reader.outOfOrder(previous, found);
        throw new Error(`Round ${previous.round + 1} was compacted while the journal was being read. Try again.`);
      }
      previous = found;
      yield entry.record;
    }
    await this.reader.checkEnd(lastRead, previous.round, this.#notify);
  }

  recover(): Promise<JournalState> {
    return recoverState(this.reader, this.scenario, this.#notify);
  }
}
