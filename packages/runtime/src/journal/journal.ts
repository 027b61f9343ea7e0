import { type Epitome, FORMAT_VERSION, requireKnownFormat, type RoundRecord, type Run } from '@cellflow/history';
import { buildScenario, InputError, type Scenario } from '@cellflow/scenario';
import type { Bus } from '../bus/bus.ts';
import { pack, unpack } from '../wire/codec.ts';
import { runIdOf } from '../wire/identity.ts';
import { Subjects } from '../wire/subjects.ts';
import { Shelf, type Shelved } from './chunked-log.ts';
import { type Entry, entrySchema, headerSchema } from './entries.ts';
import { Books } from './journal-state.ts';

/** How many reads are in flight at once. */
const READ_AHEAD = 32;
const FIRST_ENTRY = 2;

export interface Numbered {
  readonly sequence: number;
  /** Null for a stray message that someone published to the journal's subject. */
  readonly entry: Entry | null;
}

function numbered({ sequence, content }: Shelved): Numbered {
  return { sequence, entry: content && unpack(entrySchema, content) };
}

/** A grid's journal on JetStream. Every method rejects if the server is away; see `persistently`. */
export class Journal implements Run {
  readonly scenario: Scenario;
  readonly #shelf: Shelf;

  private constructor(scenario: Scenario, shelf: Shelf) {
    this.scenario = scenario;
    this.#shelf = shelf;
  }

  /** The grid's journal, or null if it has none yet. */
  static async find(bus: Bus, grid: string): Promise<Journal | null> {
    const shelf = new Shelf(bus, new Subjects(grid));
    const first = (await shelf.exists()) ? await shelf.read(1) : null;
    if (!first) return null;
    const place = `The journal of grid "${grid}"`;
    const version = first.content && unpack(headerSchema.pick({ format: true }), first.content);
    if (version) requireKnownFormat(version.format, place);
    const header = first.content && unpack(headerSchema, first.content);
    if (!header) throw new InputError(`${place} was not written by cellflow. Choose another name with --grid.`);
    return new Journal(buildScenario(header.scenario), shelf);
  }

  /** The grid's journal, begun if need be. One that holds another scenario is left as it is, and refused. */
  static async open(bus: Bus, grid: string, scenario: Scenario, replicas = 1): Promise<Journal> {
    const shelf = new Shelf(bus, new Subjects(grid));
    await shelf.create(replicas);
    const header = { type: 'header', format: FORMAT_VERSION, scenario: scenario.document };
    const begun = (await shelf.lastSequence()) === 0 && (await shelf.append('header', pack(header), 0));
    const found = begun === 'appended' ? scenario : (await Journal.find(bus, grid))?.scenario;
    if (found && runIdOf(found) === runIdOf(scenario)) return new Journal(scenario, shelf);
    throw new InputError(
      `The journal of grid "${grid}" holds a run of another scenario, and has been left as it is. ` +
        'To resume that run, give its scenario. To start a new one, choose another name with --grid; ' +
        'under Compose, `docker compose down --volumes` deletes the old run.',
    );
  }

  append(entry: Entry, after: number): Promise<'appended' | 'conflict'> {
    return this.#shelf.append(entry.type, pack(entry), after);
  }

  async read(sequence: number): Promise<Numbered | null> {
    const found = await this.#shelf.read(sequence);
    return found && numbered(found);
  }

  /** Drops the entries before the sequence number, but for the epitomes that stand in for them. */
  dropBefore(sequence: number): Promise<void> {
    return this.#shelf.drop(['round', 'takeover', 'checkpoint'], sequence);
  }

  /** The entries from `first` to the last that is there now. Those that have been dropped are passed over. */
  async *entries(first: number): AsyncGenerator<Numbered> {
    const last = await this.#shelf.lastSequence();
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
        const gap = (await this.#shelf.readNext('round', start))?.sequence ?? last + 1;
        if (gap <= next) continue;
        next = gap;
        break;
      }
    }
  }

  /** All entries of one type, oldest first. */
  async *ofType(type: Entry['type']): AsyncGenerator<Numbered> {
    for (
      let found = await this.#shelf.readNext(type, FIRST_ENTRY);
      found;
      found = await this.#shelf.readNext(type, found.sequence + 1)
    ) {
      yield numbered(found);
    }
  }

  async *stored(): AsyncGenerator<RoundRecord | Epitome> {
    let [round, first] = [0, FIRST_ENTRY];
    // The first entry is a takeover, so it is the first to be dropped.
    for await (const { entry, sequence } of (await this.read(FIRST_ENTRY)) ? [] : this.ofType('epitome')) {
      if (entry?.type !== 'epitome') continue;
      [round, first] = [entry.epitome.through, sequence];
      yield entry.epitome;
    }
    for await (const { entry } of this.entries(first)) {
      if (entry?.type !== 'round') continue;
      if (entry.record.round !== ++round)
        throw new Error(`Round ${round} was dropped while the journal was being read. Try again.`);
      yield entry.record;
    }
  }

  /** Adds up the journal, from its latest checkpoint. */
  async books(): Promise<Books> {
    const books = new Books(this.scenario);
    for await (const { entry, sequence } of this.entries(await this.#latestCheckpoint())) {
      if (entry) books.apply(entry, sequence);
      else books.passOver(sequence);
    }
    return books;
  }

  async #latestCheckpoint(): Promise<number> {
    const last = await this.#shelf.readLast('checkpoint');
    if (!last || last.content) return last?.sequence ?? FIRST_ENTRY;
    let latest = FIRST_ENTRY;
    for await (const { entry, sequence } of this.ofType('checkpoint')) if (entry) latest = sequence;
    return latest;
  }
}
