/** What the page says about one cell: the policy's own words, and what only the whole floor can tell. */
import { at } from '@cellflow/base';
import { jamAt } from '@cellflow/diagnosis';
import type { CellId } from '@cellflow/geometry';
import type { Names } from '@cellflow/protocol';
import { pluralize } from '@cellflow/trace';
import type { CellDetail, RouteBend, WaitChain } from '../api.ts';
import { findBend, type Traffic } from './bend-finder.ts';
import { describeBend } from './describe-bend.ts';
import type { MarksOf } from './marks-cache.ts';
import type { ReplayState } from './replay-state.ts';
import { followWaits } from './wait-chain.ts';

const DEAD_REASON = 'Dead: it sends nothing, and its neighbors route around it.';
const MAX_LISTED_WAITS = 6;

/** If another color holds the shared cell that this cell's entities enter next, counts its entities on shared cells. */
function describeBlockingEntities({ scenario, gridState }: ReplayState, marksOf: MarksOf, cell: CellId): string | null {
  const { color } = gridState.cargoOf(cell);
  const next = marksOf(cell).paths.find((path) => path.color === color)?.next ?? null;
  if (next === null) return null;
  const { holder, signal, shared } = marksOf(next);
  if (!shared || holder === null || holder === color || signal === cell) return null;

  let count = 0;
  for (const other of gridState.occupants()) {
    if (other.color === holder && marksOf(other.cell).shared) count += other.entities.length;
  }
  const { name } = at(scenario.colors, holder);
  return count === 0 ? null : `${count} of ${name}'s entities ${count === 1 ? 'is' : 'are'} still on shared cells.`;
}

function waitChainOf({ simulation, gridState }: ReplayState, marksOf: MarksOf, start: CellId): WaitChain | null {
  const { cells, cycleStart } = followWaits(start, (cell) => marksOf(cell).waitsFor);
  const listed = cells.slice(1);
  if (listed.length === 0) return null;
  // The last cell is kept, because it is the one that the others wait for in the end.
  const omitted = listed.splice(MAX_LISTED_WAITS - 1, listed.length - MAX_LISTED_WAITS).length;
  const awaited = listed.map((cell) => ({
    cell,
    color: gridState.cargoOf(cell).color,
    reason: gridState.down.has(cell) ? DEAD_REASON : simulation.inspect(cell).reason,
  }));
  return { awaited, omitted, cycleStart };
}

function bendsOf({ scenario, gridState }: ReplayState, marksOf: MarksOf, cell: CellId): RouteBend[] {
  const { floor, colors, speeds, entities } = scenario;
  const speedOf = (other: CellId): number => speeds.get(other) ?? entities.speed;
  const traffic: Traffic = { floor, down: gridState.down, speedOf, pathsOn: (other) => marksOf(other).paths };
  const names: Names = { colors: colors.map(({ name }) => name), cell: (id) => at(floor.cells, id).name };
  const own = gridState.cargoOf(cell).color;
  return marksOf(cell)
    .paths.map(({ color }) => color)
    .sort((a, b) => Number(b === own) - Number(a === own) || a - b)
    .flatMap((color) => {
      const bend = findBend(traffic, color, at(colors, color).targets, cell);
      return bend ? { color, text: describeBend(bend, names), avoided: bend.avoided.cells } : [];
    });
}

export function detailOf(state: ReplayState, marksOf: MarksOf, cell: CellId): CellDetail {
  const { color, entities } = state.gridState.cargoOf(cell);
  const closed = state.gridState.closed.has(cell);
  const common = { cell, round: state.round, closed, entities: entities.map(({ id }) => id), color };
  if (state.gridState.down.has(cell)) {
    const stranded = `${pluralize(entities.length, 'entity is', 'entities are')} stranded on it until it recovers.`;
    const context = color === null ? null : stranded;
    return {
      ...common,
      down: true,
      jam: null,
      reason: DEAD_REASON,
      context,
      waitChain: null,
      bends: [],
      variables: {},
    };
  }
  const { reason, variables, waitsFor, avoidsOtherColors } = state.simulation.inspect(cell);
  return {
    ...common,
    down: false,
    jam: jamAt(state.gridState, cell)?.message ?? null,
    reason,
    // Where the policy says whom a cell waits for, the count would include entities that are not in its way.
    context: waitsFor === undefined ? describeBlockingEntities(state, marksOf, cell) : null,
    waitChain: waitChainOf(state, marksOf, cell),
    bends: avoidsOtherColors ? bendsOf(state, marksOf, cell) : [],
    variables,
  };
}
