import { assert } from '@cellflow/base';
import type { CellId } from '@cellflow/geometry';
import { type Delivery, GridState, SegmentCompactor } from '@cellflow/history';
import type { Scenario } from '@cellflow/scenario';
import type { AttemptId } from '../wire/attempt-id.ts';
import type { JournalEntry } from './entries.ts';

/** The process that currently runs a live cell. */
export interface Member {
  readonly incarnation: number;
  /** The latest committed attempt that it took part in. */
  readonly last: AttemptId;
}

/**
 * The state that results from applying the journal's entries in order. It is all that a coordinator needs to take over.
 */
export class JournalState {
  gridState: GridState;
  members = new Map<CellId, Member>();
  epoch = 0;
  /** The sequence number of the latest entry. The header has number 1. */
  sequence = 1;
  /** The round of the latest checkpoint. */
  checkpointRound = 0;
  /** The sequence number of the latest checkpoint, or 0 if there is none. */
  checkpointSequence = 0;
  /** Whether the latest round belongs to a drain that a client requested. */
  drainRequested = false;
  /** The number of the latest delivery that is known to have reached the delivery stream. */
  published = 0;
  /** Deliveries of external items that may not be in the delivery stream yet, oldest first. */
  outbox: Delivery[] = [];
  /** The sequence numbers of the messages that were skipped because they are not valid entries. */
  readonly invalidSequences: number[] = [];
  /** Accumulates the rounds since the latest compacted segment. */
  #compactor = new SegmentCompactor();

  constructor(scenario: Scenario) {
    this.gridState = new GridState(scenario);
  }

  apply(entry: JournalEntry, sequence: number): void {
    this.#advanceTo(sequence);
    this.epoch = entry.epoch;
    if (entry.type === 'checkpoint') {
      this.gridState = new GridState(this.gridState.scenario, entry.ledger);
      this.members = new Map(entry.members);
      this.outbox = entry.outbox.filter(({ number }) => number > this.published);
      this.checkpointRound = entry.ledger.round;
      this.checkpointSequence = sequence;
      this.drainRequested = entry.drainRequested ?? false;
    } else if (entry.type === 'epitome') {
      this.#compactor = new SegmentCompactor();
    } else if (entry.type === 'round') {
      const { record, epoch, attempt } = entry;
      const last = { epoch, round: record.round, attempt };
      this.gridState.apply(record);
      this.#compactor.add(record);
      this.outbox.push(...this.gridState.items.latestDeliveries);
      this.markPublished(entry.published ?? 0);
      this.drainRequested = entry.drainRequested ?? false;
      for (const cell of record.events.fail) this.members.delete(cell);
      for (const [cell, incarnation] of entry.joined) this.members.set(cell, { incarnation, last });
      for (const cell of entry.stepped) {
        const member = this.members.get(cell);
        if (member) this.members.set(cell, { incarnation: member.incarnation, last });
      }
    }
  }

  /** Removes the deliveries up to this number from the outbox. */
  markPublished(number: number): void {
    this.published = Math.max(this.published, number);
    while (this.outbox[0] && this.outbox[0].number <= this.published) this.outbox.shift();
  }

  skipInvalid(sequence: number): void {
    this.#advanceTo(sequence);
    this.invalidSequences.push(sequence);
  }

  /**
   * Compaction writes two entries. This returns the compacted segment, or the checkpoint once the segment has
   * committed.
   */
  nextCompactionEntry(writer: number): JournalEntry {
    const { epoch, gridState, members, outbox, drainRequested } = this;
    assert(epoch > 0, 'a coordinator takes over before it compacts');
    assert(gridState.round > this.checkpointRound, 'compaction covers at least one new round');
    const segment = this.#compactor.segment();
    if (segment) return { type: 'epitome', writer, epoch, epitome: segment };
    return {
      type: 'checkpoint',
      writer,
      epoch,
      ledger: gridState.snapshot(),
      members: [...members],
      outbox: [...outbox],
      ...(drainRequested && { drainRequested }),
    };
  }

  #advanceTo(sequence: number): void {
    assert(sequence > this.sequence, 'journal entries are applied once each, in order');
    this.sequence = sequence;
  }
}
