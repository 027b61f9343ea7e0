/** Whether a jam had a way out, by trying every order of moves from a view of the whole floor. */
import { at } from '@cellflow/base';
import { type CellId, hopsTo, UNREACHABLE } from '@cellflow/geometry';
import type { GridState } from '@cellflow/history';

const MAX_POSITIONS = 200_000;

export type Verdict = 'no room' | 'room' | 'undecided';

/** The entities of `start` must reach a target. All others are only obstacles, so they need not be told apart. */
function verdictFor(gridState: GridState, start: CellId): Verdict {
  const { floor, colors } = gridState.scenario;
  const { targets } = at(colors, gridState.cargoOf(start).color ?? 0);
  const region = hopsTo(floor, [start], gridState.down);
  const others = gridState.occupied().filter((cell) => cell !== start && region[cell] !== UNREACHABLE);

  const positions = new Map([[[start, ...others].join(), [start, ...others]]]);
  for (const position of positions.values()) {
    for (const [mover, from] of position.entries()) {
      for (const { id: to } of at(floor.cells, from).neighbors) {
        if (gridState.down.has(to) || position.includes(to)) continue;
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

/** A move takes all entities of a cell to an empty neighbor. There is room if some series of moves delivers any. */
export function verdictOn(gridState: GridState): Verdict {
  let verdict: Verdict = 'no room';
  for (const cell of gridState.occupied().filter((occupied) => gridState.hasRoute(occupied))) {
    const own = verdictFor(gridState, cell);
    if (own === 'room') return own;
    if (own === 'undecided') verdict = own;
  }
  return verdict;
}
