import { assert } from '@cellflow/base';
import { GridState, type Outcome, OUTCOMES, SegmentCompactor } from '@cellflow/history';
import type { Scenario } from '@cellflow/scenario';
import { Outbox } from '../ingress/outbox.ts';
import type { Receipt } from '../wire/control.ts';
import type { JournalEntry } from './entries.ts';
import { Members } from './members.ts';
import { DEFAULT_PACE } from './pace.ts';

/** A client retries a request for seconds, and far fewer actions than this are taken in that time. */
const MAX_RECEIPTS = 1000;

/**
 * The state that results from applying the journal's entries in order. It is all that a coordinator needs to take over.
 */
export class JournalState {
  gridState: GridState;
  members: Members;
  epoch = 0;
  /** The sequence number of the latest entry. The header has number 1. */
  sequence = 1;
  /** The round of the latest checkpoint. */
  checkpointRound = 0;
  /** The sequence number of the latest checkpoint, or 0 if there is none. */
  checkpointSequence = 0;
  /** Whether the latest round belongs to a drain that a client requested. */
  drainRequested = false;
  pace = DEFAULT_PACE;
  /** The latest actions, by the id of their request, oldest first. */
  receipts = new Map<string, Receipt>();
  readonly outboxes: Readonly<Record<Outcome, Outbox>> = { deliveries: new Outbox(), removals: new Outbox() };
  /** The sequence numbers of the messages that were skipped because they are not valid entries. */
  readonly invalidSequences: number[] = [];
  /** Accumulates the rounds since the latest compacted segment. */
  #compactor = new SegmentCompactor();

  constructor(scenario: Scenario) {
    this.gridState = new GridState(scenario);
    this.members = new Members(scenario.floor.cells.length);
  }

  apply(entry: JournalEntry, sequence: number): void {
    this.#advanceTo(sequence);
    this.epoch = entry.epoch;
    if ('pace' in entry) this.pace = entry.pace ?? this.pace;
    if (entry.type === 'checkpoint') {
      this.gridState = new GridState(this.gridState.scenario, entry.ledger);
      this.members = new Members(this.gridState.scenario.floor.cells.length, entry.members);
      this.outboxes.deliveries.restore(entry.outbox);
      this.outboxes.removals.restore(entry.removalOutbox ?? []);
      this.receipts = new Map(entry.receipts);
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
      for (const outcome of OUTCOMES) this.outboxes[outcome].pending.push(...this.gridState.items.latest(outcome));
      this.outboxes.deliveries.markPublished(entry.published ?? 0);
      this.outboxes.removals.markPublished(entry.publishedRemovals ?? 0);
      this.drainRequested = entry.drainRequested ?? false;
      for (const cell of record.events.fail) this.members.delete(cell);
      for (const [cell, incarnation] of entry.joined) this.members.add(cell, incarnation, last);
      for (const cell of entry.stepped) this.members.tookPart(cell, last);
    }
    if ('request' in entry && entry.request !== undefined) this.#keepReceipt(entry.request, this.receiptFor(entry));
  }

  /** The receipt for an action that the entry carries out. It must be the latest entry applied. */
  receiptFor(entry: JournalEntry): Receipt {
    const { round, latestRemoved } = this.gridState;
    return { round, removed: entry.type === 'round' ? latestRemoved.length : 0 };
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
    const { epoch, gridState, members, outboxes, drainRequested, pace, receipts } = this;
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
      outbox: [...outboxes.deliveries.pending],
      removalOutbox: [...outboxes.removals.pending],
      pace,
      receipts: [...receipts],
      ...(drainRequested && { drainRequested }),
    };
  }

  #keepReceipt(request: string, receipt: Receipt): void {
    this.receipts.set(request, receipt);
    for (const oldest of this.receipts.keys()) {
      if (this.receipts.size <= MAX_RECEIPTS) break;
      this.receipts.delete(oldest);
    }
  }

  #advanceTo(sequence: number): void {
    assert(sequence > this.sequence, 'journal entries are applied once each, in order');
    this.sequence = sequence;
  }
}
