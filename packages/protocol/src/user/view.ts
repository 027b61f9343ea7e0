/** Builds what a user's `decide` is given. Nothing that it does to the view can change the cell or a neighbor. */
import { at } from '@cellflow/base';
import { type Cell, mayLeaveBy, type Port } from '../cell.ts';
import { isOpen } from '../closed.ts';
import type { CellState, Clock, NeighborNotes } from '../policy.ts';
import { hasEntityDue } from '../source.ts';
import type { Control } from './control.ts';
import type { CellView, NeighborView } from './decision.ts';
import type { UserNotes } from './messages.ts';
import { startingAfter } from './turns.ts';

/** In the simulator a note is one object for all neighbors. It is frozen on a live grid too, so that both fail alike. */
function deepFreeze<Value>(value: Value): Value {
  if (typeof value !== 'object' || value === null || Object.isFrozen(value) || ArrayBuffer.isView(value)) return value;
  Object.values(value).forEach(deepFreeze);
  return Object.freeze(value);
}

/** A closed neighbor's note is hidden, so that every policy routes around it as it does around a dead one. */
export function visibleNotes(neighborNotes: NeighborNotes<UserNotes>): unknown[] {
  return neighborNotes.map((notes) => (isOpen(notes) ? deepFreeze(notes.note ?? null) : null));
}

/** A note is hidden where entities cannot follow it, so that a policy obeys one-way sides without knowing of them. */
function neighborView(cell: Cell, port: Port, note: unknown): NeighborView {
  const name = at(cell.neighborNames ?? [], port);
  const { way } = at(cell.neighbors, port);
  if (way === undefined) return { name, note };
  return mayLeaveBy(cell, port) ? { name, note, way } : { name, note: null, way, hiddenNote: note };
}

export function viewOf(
  cell: Cell,
  { cargo, control }: CellState<Control>,
  notes: readonly unknown[],
  clock: Clock,
): CellView {
  const { name, config } = cell;
  const colorName = (color: number): string => at(config.colors, color);
  const sources = cell.sources.map(({ color }) => colorName(color));
  return {
    cell: {
      name,
      colors: [...config.colors],
      sources,
      targets: cell.targets.map(colorName),
      cellCount: config.cellCount,
      speed: cell.speed,
      priorities: config.colors.map((_, color) => config.priorities?.[color]?.value ?? 0),
    },
    color: cargo.color === null ? null : colorName(cargo.color),
    entities: cargo.entities.map(({ id, x, y }) => ({ id, x, y })),
    due: startingAfter(control.lastSource, sources.length)
      .filter((source) => hasEntityDue(cell, cargo, source, clock))
      .map((source) => at(sources, source)),
    neighbors: notes.map((note, port) => neighborView(cell, port, note)),
    state: control.decision.state,
    round: clock.round,
  };
}
