import type { CellId } from '@cellflow/geometry';
import { type Delivery, GridState, SegmentCompactor } from '@cellflow/history';
import type { Scenario } from '@cellflow/scenario';
import type { AttemptId } from '../wire/attempt-id.ts';
import type { JournalEntry } from './entries.ts';

/** The process that is a live cell. */
export interface Member {
  readonly incarnation: number;
  /** Its latest try that committed. */
  readonly last: AttemptId;
}

/** What the journal's entries add up to. A coordinator needs nothing else to carry on. */
export class JournalState {
  gridState: GridState;
  members = new Map<CellId, Member>();
  epoch = 0;
  /** Of the latest entry; the header is 1. */
  sequence = 1;
  checkpointRound = 0;
  /** The deliveries of outside items that are not known to be in their stream yet, oldest first. */
  outbox: Delivery[] = [];
  /** The sequence numbers of the messages that were read and were no entries. */
  readonly invalidSequences: number[] = [];
  #compactor = new SegmentCompactor();

  constructor(scenario: Scenario) {
    this.gridState = new GridState(scenario);
  }

  apply(entry: JournalEntry, sequence: number): void {
    this.sequence = sequence;
    this.epoch = entry.epoch;
    if (entry.type === 'checkpoint') {
      this.gridState = new GridState(this.gridState.scenario, entry.ledger);
      this.members = new Map(entry.members);
      // The outbox may have been emptied since the checkpoint was made, and a longer one does no harm.
      this.outbox = [...entry.outbox];
      this.checkpointRound = entry.ledger.round;
    } else if (entry.type === 'epitome') {
      this.#compactor = new SegmentCompactor();
    } else if (entry.type === 'round') {
      const { record, epoch, attempt } = entry;
      const last = { epoch, round: record.round, attempt };
      this.gridState.apply(record);
      this.#compactor.add(record);
      this.outbox.push(...this.gridState.items.latest);
      for (const cell of record.events.fail) this.members.delete(cell);
      for (const [cell, incarnation] of entry.joined) this.members.set(cell, { incarnation, last });
      for (const cell of entry.stepped) {
        const member = this.members.get(cell);
        if (member) this.members.set(cell, { incarnation: member.incarnation, last });
      }
    }
  }

  skipInvalid(sequence: number): void {
    this.sequence = sequence;
    this.invalidSequences.push(sequence);
  }

  /** The next of the two entries that sum up the journal: the epitome, and when that has landed, the checkpoint. */
  nextCompactionEntry(writer: number): JournalEntry {
    const { epoch, gridState, members, outbox } = this;
    const epitome = this.#compactor.segment();
    if (epitome) return { type: 'epitome', writer, epoch, epitome };
    return {
      type: 'checkpoint',
      writer,
      epoch,
      ledger: gridState.snapshot(),
      members: [...members],
      outbox: [...outbox],
    };
  }
}
