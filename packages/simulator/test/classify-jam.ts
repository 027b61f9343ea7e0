/** A test oracle that decides whether a jam could be solved, by a breadth-first search of all moves on the whole floor. */
import { at } from '@cellflow/base';
import { type CellId, hopsTo, UNREACHABLE } from '@cellflow/geometry';
import type { GridState } from '@cellflow/history';

const MAX_POSITIONS = 200_000;

/** `room` means that a solution exists. `undecided` means that the search stopped at `MAX_POSITIONS`. */
export type JamClass = 'no room' | 'room' | 'undecided';

/**
 * Whether the entities on `start` can reach a target. A position lists their cell first and then the other occupied
 * cells. Those are interchangeable obstacles, so they are sorted to make equivalent positions equal.
 */
function classifyFor(gridState: GridState, start: CellId): JamClass {
  const { floor, colors } = gridState.scenario;
  const { targets } = at(colors, gridState.cargoOf(start).color ?? 0);
  const region = hopsTo(floor, [start], gridState.down);
  const others = gridState.occupied().filter((cell) => cell !== start && region[cell] !== UNREACHABLE);

  const positions = new Map([[[start, ...others].join(), [start, ...others]]]);
  for (const position of positions.values()) {
    for (const [mover, from] of position.entries()) {
      for (const { id: to } of at(floor.cells, from).neighbors) {
        if (gridState.down.has(to) || gridState.closed.has(to) || position.includes(to)) continue;
        if (mover === 0 && targets.includes(to)) return 'room';
        const moved = position.with(mover, to);
        const next = [at(moved, 0), ...moved.slice(1).sort((a, b) => a - b)];
        positions.set(next.join(), next);
      }
    }
    if (positions.size > MAX_POSITIONS) return 'undecided';
  }
  return 'no room';
}

/** A move takes all entities of a cell to an empty neighbor. There is room if some sequence of moves delivers an entity. */
export function classifyJam(gridState: GridState): JamClass {
  let result: JamClass = 'no room';
  for (const cell of gridState.occupied().filter((occupied) => gridState.hasRoute(occupied))) {
    const own = classifyFor(gridState, cell);
    if (own === 'room') return own;
    if (own === 'undecided') result = own;
  }
  return result;
}
