import { at } from '@cellflow/base';
import type { CellId } from '@cellflow/geometry';
import type { CellState, Inspection } from '@cellflow/protocol';
import { pluralize } from '@cellflow/trace';
import type { CellDetail, Scene, SceneEntity } from '../api.ts';
import type { ReplayState } from './replay-state.ts';

/** The parts of a cell's inspection that are drawn on the floor. */
type Marks = Pick<Inspection, 'paths' | 'shared' | 'holder' | 'signal'>;

/** Rounds to a thousandth of an entity's radius or finer. A screen cannot show more, and it keeps the JSON small. */
function coordinateRounder(radius: number): (value: number) => number {
  const scale = 10 ** Math.ceil(3 - Math.log10(radius));
  return (value) => Math.round(value * scale) / scale;
}

/**
 * Converts replay states into what the page shows. A cell's protocol state is read only through the policy's `inspect`.
 */
export class SceneBuilder {
  /** By cell. A `CellState` is immutable, so a sleeping cell is inspected only once. */
  readonly #marksCache: { readonly cellState: CellState; readonly marks: Marks }[] = [];

  scene(state: ReplayState): Scene {
    const { scenario, gridState, round, delivered } = state;
    const { floor } = scenario;
    const rounded = coordinateRounder(scenario.entities.radius);
    const entities: SceneEntity[] = [];
    for (const { cell, color, entities: onCell } of gridState.occupants()) {
      const { center } = at(floor.cells, cell);
      for (const { id, x, y } of onCell) entities.push([id, color, cell, rounded(center.x + x), rounded(center.y + y)]);
    }

    const routes: [number, number, number][] = [];
    const shared: [number, number | null][] = [];
    const signals: [number, number][] = [];
    for (let cell = 0; cell < floor.cells.length; cell++) {
      if (gridState.down.has(cell)) continue;
      const marks = this.#marks(state, cell);
      for (const { color, next } of marks.paths) if (next !== null) routes.push([cell, color, next]);
      if (marks.shared) shared.push([cell, marks.holder]);
      if (marks.signal !== null) signals.push([cell, marks.signal]);
    }
    return { round, entities, down: [...gridState.down], routes, shared, signals, delivered };
  }

  detail(state: ReplayState, cell: CellId): CellDetail {
    const { color, entities } = state.gridState.cargoOf(cell);
    const common = { cell, round: state.round, entities: entities.map(({ id }) => id), color };
    if (state.gridState.down.has(cell)) {
      const stranded = `${pluralize(entities.length, 'entity is', 'entities are')} stranded on it until it recovers.`;
      const reason = 'Dead: it sends nothing, and its neighbors route around it.';
      return { ...common, down: true, reason, context: color === null ? null : stranded, variables: {} };
    }
    const { reason, variables } = state.simulation.inspect(cell);
    return { ...common, down: false, reason, context: this.#describeBlockingEntities(state, cell), variables };
  }

  /**
   * If another color holds the shared cell that this cell's entities enter next, counts its entities on shared cells.
   */
  #describeBlockingEntities(state: ReplayState, cell: CellId): string | null {
    const { gridState } = state;
    const { color } = gridState.cargoOf(cell);
    const next = this.#marks(state, cell).paths.find((path) => path.color === color)?.next ?? null;
    if (next === null || gridState.down.has(next)) return null;
    const { holder, signal, shared } = this.#marks(state, next);
    if (!shared || holder === null || holder === color || signal === cell) return null;

    let count = 0;
    for (const other of gridState.occupants()) {
      if (other.color === holder && this.#marks(state, other.cell).shared) count += other.entities.length;
    }
    const { name } = at(state.scenario.colors, holder);
    return count === 0 ? null : `${count} of ${name}'s entities ${count === 1 ? 'is' : 'are'} still on shared cells.`;
  }

  #marks({ simulation }: ReplayState, cell: CellId): Marks {
    const cellState = simulation.stateOf(cell);
    const cached = this.#marksCache[cell];
    if (cached?.cellState === cellState) return cached.marks;
    const { paths, shared, holder, signal } = simulation.inspect(cell);
    const marks = { paths, shared, holder, signal };
    this.#marksCache[cell] = { cellState, marks };
    return marks;
  }
}
