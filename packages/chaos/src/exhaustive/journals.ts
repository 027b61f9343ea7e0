/** Every journal that the search reaches. Each is checked once, when an append first produces it. */
import type { JournalEntry, JournalState } from '@cellflow/runtime';
import type { Scenario } from '@cellflow/scenario';
import { Audit } from '@cellflow/simulator';
import { MemoryJournal } from '../seeded/memory-journal.ts';
import type { Fingerprints } from './fingerprint.ts';
import { Interner, type Numbered } from './interner.ts';
import { RECEIVER, SENDER, showsTransfer } from './lane.ts';

export interface Journal extends Numbered {
  readonly entries: readonly JournalEntry[];
  /** The fingerprints of the entries. */
  readonly keys: readonly string[];
  readonly round: number;
  /** The writer of the latest takeover entry. */
  readonly leader: number;
  /** The incarnation of each live cell. */
  readonly members: ReadonlyMap<number, number>;
  /** Whether the transfer has committed, both of its cells have run a later round, and no cell is down. */
  readonly complete: boolean;
  /** The property that the latest entry violates. */
  readonly problem: string | null;
  readonly appends: Map<Append, AppendResult>;
}

interface Append {
  readonly entry: JournalEntry;
  readonly after: number;
}

interface AppendResult {
  readonly outcome: 'appended' | 'conflict';
  readonly journal: Journal;
}

function restore(entries: readonly JournalEntry[]): MemoryJournal {
  const stored = new MemoryJournal();
  for (const entry of entries) stored.append(entry, stored.lastSequence);
  return stored;
}

function findFencedWriter(entries: readonly JournalEntry[]): string | null {
  const entry = entries.at(-1);
  if (!entry) return null;
  const takeover = entries.slice(0, -1).findLast(({ type }) => type === 'takeover') ?? { writer: 0, epoch: 0 };
  const entitled = entry.type === 'takeover' ? entry.epoch > takeover.epoch : entry.writer === takeover.writer;
  if (entitled) return null;
  return `fencing: coordinator ${entry.writer} wrote to the journal after coordinator ${takeover.writer} took over`;
}

function audit(scenario: Scenario, { records }: MemoryJournal): string | null {
  const history = new Audit(scenario);
  for (const record of records) history.add(record);
  const [violation] = history.runChecker.summary().violations;
  if (violation) return `invariant ${violation.invariant}, round ${violation.round}: ${violation.message}`;
  return history.divergence && `the replay differs in round ${history.divergence.round}, at ${history.divergence.cell}`;
}

export class Journals {
  readonly empty: Journal;
  readonly #scenario: Scenario;
  readonly #fingerprints: Fingerprints;
  readonly #journals = new Interner<Journal>();
  /** By the fingerprint of the records. Journals that differ only in writers and attempts share one audit. */
  readonly #audits = new Map<string, string | null>();

  constructor(scenario: Scenario, fingerprints: Fingerprints) {
    this.#scenario = scenario;
    this.#fingerprints = fingerprints;
    this.empty = this.#journals.intern('', (id) => this.#create(id, new MemoryJournal(), []));
  }

  get size(): number {
    return this.#journals.size;
  }

  get(id: number): Journal {
    return this.#journals.get(id);
  }

  append(journal: Journal, append: Append): AppendResult {
    let result = journal.appends.get(append);
    if (result) return result;
    const stored = restore(journal.entries);
    result = { outcome: stored.append(append.entry, append.after), journal };
    if (stored.entries.length > journal.entries.length) {
      const key = this.#fingerprints.of(append.entry);
      const create = (id: number): Journal => this.#create(id, stored, [...journal.keys, key]);
      result = { ...result, journal: this.#journals.intern(`${journal.id} ${key}`, create) };
    }
    journal.appends.set(append, result);
    return result;
  }

  holds({ keys }: Journal, entry: JournalEntry): boolean {
    return keys.includes(this.#fingerprints.of(entry));
  }

  writerAt({ entries }: Journal, sequence: number): number | 'none' {
    return restore(entries).writerAt(sequence);
  }

  recover({ entries }: Journal): JournalState {
    return restore(entries).recover(this.#scenario);
  }

  #create(id: number, stored: MemoryJournal, keys: readonly string[]): Journal {
    const { entries, records } = stored;
    const leader = entries.findLast(({ type }) => type === 'takeover')?.writer ?? 0;
    const journal = { id, entries, keys, round: records.length, leader, appends: new Map() };
    const problem = findFencedWriter(entries) ?? this.#audit(stored);
    if (problem !== null) return { ...journal, problem, members: new Map(), complete: false };

    const { members, gridState } = stored.recover(this.#scenario);
    const transfer = records.find(showsTransfer);
    const ranLater = (cell: number): boolean => (members.lastOf(cell)?.round ?? 0) > (transfer?.round ?? Infinity);
    return {
      ...journal,
      problem,
      members: new Map(Array.from(members, ([cell, { incarnation }]) => [cell, incarnation])),
      complete: gridState.down.size === 0 && ranLater(SENDER) && ranLater(RECEIVER),
    };
  }

  #audit(stored: MemoryJournal): string | null {
    const key = this.#fingerprints.of(stored.records);
    if (!this.#audits.has(key)) {
      try {
        this.#audits.set(key, audit(this.#scenario, stored));
      } catch (error) {
        this.#audits.set(key, `the history cannot be read: ${String(error)}`);
      }
    }
    return this.#audits.get(key) ?? null;
  }
}
