import { at } from '@cellflow/base';
import type { CellId } from '@cellflow/geometry';
import type { CellState, Inspection } from '@cellflow/protocol';
import { counted } from '@cellflow/trace';
import type { CellDetail, Scene, SceneEntity } from '../api.ts';
import type { Moment } from './replay-state.ts';

type Marks = Pick<Inspection, 'paths' | 'shared' | 'holder' | 'signal'>;

/** A thousandth of an entity is more than a screen shows, and short numbers keep scenes small. */
function rounder(radius: number): (value: number) => number {
  const scale = 10 ** Math.ceil(3 - Math.log10(radius));
  return (value) => Math.round(value * scale) / scale;
}

/** Shows moments as the page wants them. All that it says of a cell comes from the policy's own `inspect`. */
export class Scenery {
  /** By cell. A state never changes, so a sleeping cell is inspected once. */
  readonly #known: { readonly state: CellState; readonly marks: Marks }[] = [];

  scene(moment: Moment): Scene {
    const { floor, entities: size } = moment.scenario;
    const tidy = rounder(size.radius);
    const entities: SceneEntity[] = [];
    for (const [cell, cargo] of moment.cargo) {
      const { center } = at(floor.cells, cell);
      for (const { id, x, y } of cargo.entities) {
        entities.push([id, cargo.color ?? 0, cell, tidy(center.x + x), tidy(center.y + y)]);
      }
    }

    const routes: [number, number, number][] = [];
    const shared: [number, number | null][] = [];
    const signals: [number, number][] = [];
    for (let cell = 0; cell < floor.cells.length; cell++) {
      if (moment.down.has(cell)) continue;
      const marks = this.#marks(moment, cell);
      for (const { color, next } of marks.paths) if (next !== null) routes.push([cell, color, next]);
      if (marks.shared) shared.push([cell, marks.holder]);
      if (marks.signal !== null) signals.push([cell, marks.signal]);
    }
    const { round, down, delivered } = moment;
    return { round, entities, down: [...down], routes, shared, signals, delivered };
  }

  detail(moment: Moment, cell: CellId): CellDetail {
    const cargo = moment.cargo.get(cell);
    const entities = cargo?.entities.map(({ id }) => id) ?? [];
    const common = { cell, round: moment.round, entities, color: cargo?.color ?? null };
    if (moment.down.has(cell)) {
      const stranded = `${counted(entities.length, 'entity is', 'entities are')} stranded on it until it recovers.`;
      const reason = 'Dead: it sends nothing, and its neighbors route around it.';
      return { ...common, down: true, reason, context: cargo ? stranded : null, variables: {} };
    }
    const { reason, variables } = moment.simulation.inspect(cell);
    return { ...common, down: false, reason, context: this.#holdersEntities(moment, cell), variables };
  }

  /** For a cell kept out by another color's right of way: how much of that color is still in the way. */
  #holdersEntities(moment: Moment, cell: CellId): string | null {
    const color = moment.cargo.get(cell)?.color;
    const next = this.#marks(moment, cell).paths.find((path) => path.color === color)?.next ?? null;
    if (next === null || moment.down.has(next)) return null;
    const { holder, signal, shared } = this.#marks(moment, next);
    if (!shared || holder === null || holder === color || signal === cell) return null;

    let count = 0;
    for (const [other, cargo] of moment.cargo) {
      if (cargo.color === holder && this.#marks(moment, other).shared) count += cargo.entities.length;
    }
    const { name } = at(moment.scenario.colors, holder);
    return count === 0 ? null : `${count} of ${name}'s entities ${count === 1 ? 'is' : 'are'} still on shared cells.`;
  }

  #marks({ simulation }: Moment, cell: CellId): Marks {
    const state = simulation.stateOf(cell);
    const known = this.#known[cell];
    if (known?.state === state) return known.marks;
    const { paths, shared, holder, signal } = simulation.inspect(cell);
    return (this.#known[cell] = { state, marks: { paths, shared, holder, signal } }).marks;
  }
}
