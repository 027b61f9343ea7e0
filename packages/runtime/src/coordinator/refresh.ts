import type { CellId } from '@cellflow/geometry';
import type { CoordinatorContext } from './context.ts';

/** A floor of up to this many cells is refreshed in one round. */
const CELLS_PER_SLICE = 256;

/**
 * The periodic refresh of sleeping cells. At each interval, the next slice of the floor has a full sync with its neighbors,
 * and one cell of every shard is ticked. That repairs a corrupt note, and finds a process that died while it slept.
 */
export class Refresh {
  readonly #context: CoordinatorContext;
  #dueAtMs = 0;
  /** The first cell of the next slice. */
  #next = 0;

  constructor(context: CoordinatorContext) {
    this.#context = context;
  }

  get isDue(): boolean {
    return this.#context.nowMs >= this.#dueAtMs;
  }

  /** Whether the first slice is due. */
  get isStarting(): boolean {
    return this.isDue && this.#next === 0;
  }

  get slice(): CellId[] {
    return Array.from(
      { length: Math.min(CELLS_PER_SLICE, this.#cellCount - this.#next) },
      (_, index) => this.#next + index,
    );
  }

  get oneCellOfEachShard(): CellId[] {
    return [...this.#context.journalState.members.shards.values()].flatMap((cells) => cells.slice(0, 1));
  }

  /** A round that included the slice has committed. */
  done(): void {
    const { nowMs, timing } = this.#context;
    this.#dueAtMs = nowMs + timing.fullSyncIntervalMs;
    this.#next += CELLS_PER_SLICE;
    if (this.#next >= this.#cellCount) this.#next = 0;
  }

  get #cellCount(): number {
    return this.#context.journalState.gridState.scenario.floor.cells.length;
  }
}
