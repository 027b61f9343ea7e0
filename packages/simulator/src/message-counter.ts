import type { CellId } from '@cellflow/geometry';
import { type Cell, type Notes, noteUpdates } from '@cellflow/protocol';

/** Counts the messages that the cells of a live grid would send each other, apart from its periodic full syncs. */
export class MessageCounter {
  count = 0;
  /** The notes that each cell has sent, by port. */
  readonly #published = new Map<CellId, readonly Notes[]>();

  /** Call this for each cell that begins a round. `reset` are the cells whose state the round's events have replaced. */
  addNoteUpdates(cell: Cell, notes: readonly Notes[], down: ReadonlySet<CellId>, reset: ReadonlySet<CellId>): void {
    const published = reset.has(cell.id) ? undefined : this.#published.get(cell.id);
    cell.neighbors.forEach(({ id }, port) => {
      const [next, known] = [notes[port], reset.has(id) ? null : (published?.[port] ?? null)];
      if (next && next !== known && !down.has(id)) this.count += noteUpdates(next, known).length;
    });
    this.#published.set(cell.id, notes);
  }
}
