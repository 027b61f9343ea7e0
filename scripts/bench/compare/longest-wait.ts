import type { CellId } from '@cellflow/geometry';
import type { GridState } from '@cellflow/history';

/**
 * The most rounds that an entity with a live route stayed first on one cell. A summary's `longestWait` also counts the
 * entities that a crash has cut off, and those wait to the end of the run under any policy.
 */
export class LongestWait {
  readonly #firstEntities = new Map<CellId, { readonly id: string | undefined; readonly since: number }>();
  #rounds = 0;

  get rounds(): number {
    return this.#rounds;
  }

  /** Must be called after every round. */
  observe(gridState: GridState): void {
    for (const cell of this.#firstEntities.keys()) if (!gridState.hasRoute(cell)) this.#firstEntities.delete(cell);
    for (const { cell, entities } of gridState.occupants()) {
      if (!gridState.hasRoute(cell)) continue;
      const [id, first] = [entities[0]?.id, this.#firstEntities.get(cell)];
      if (first && first.id === id) this.#rounds = Math.max(this.#rounds, gridState.round - first.since);
      else this.#firstEntities.set(cell, { id, since: gridState.round });
    }
  }
}
