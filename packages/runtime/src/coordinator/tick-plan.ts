import { at } from '@cellflow/base';
import type { CellId } from '@cellflow/geometry';
import { countAcceptedItems, type Events } from '@cellflow/history';
import { changedCells, wakeForActivity, wakeForEvents } from '@cellflow/protocol';
import type { JournalState } from '../journal/journal-state.ts';
import type { Report, Tick } from '../wire/messages.ts';

export interface TickPlanInput {
  readonly events: Events;
  /** The incarnation of each cell that joins. */
  readonly joining: ReadonlyMap<CellId, number>;
  /**
   * The reports of the previous round. Null for a full sync, in which every cell is ticked and resends all its notes.
   */
  readonly previousReports: ReadonlyMap<CellId, Report> | null;
  /** Cells to tick even if they are sleeping. */
  readonly forceWake: Iterable<CellId>;
}

/** Chooses the cells to tick in one attempt, and builds each one's tick. It looks at no entity and no route. */
export function planTicks(
  { gridState, members }: JournalState,
  { events, joining, previousReports, forceWake }: TickPlanInput,
): Map<CellId, Tick> {
  const { cells } = gridState.scenario.floor;
  const neighborsOf = (cell: CellId): CellId[] => at(cells, cell).neighbors.map(({ id }) => id);
  const failing = new Set(events.fail);
  const incarnationOf = (cell: CellId): number | undefined =>
    joining.get(cell) ?? (failing.has(cell) ? undefined : members.get(cell)?.incarnation);
  const isLive = (cell: CellId): boolean => incarnationOf(cell) !== undefined;
  const cellEvents = { ...events, recover: [...joining.keys()] };
  // A cell whose state the events replace needs a full sync with each of its neighbors, in both directions.
  const resetCells = new Set(changedCells(gridState.scenario.floor, cellEvents));
  const [closing, opening, clearing] = [new Set(events.close), new Set(events.open), new Set(events.clear)];

  const cellsWithNewItems = new Set(events.feed?.map(({ cell }) => cell));
  const awake = new Set(previousReports ? forceWake : cells.keys());
  for (const [cell, { restless, tells, asks }] of previousReports ?? []) {
    wakeForActivity(awake, cell, { active: restless, updatesFor: tells, requestsTo: asks });
  }
  wakeForEvents(awake, gridState.scenario.floor, cellEvents);

  const ticks = new Map<CellId, Tick>();
  for (const cell of [...awake].sort((a, b) => a - b)) {
    const incarnation = incarnationOf(cell);
    if (incarnation === undefined) continue;
    const neighbors = neighborsOf(cell);
    const liveNeighbors = neighbors.filter(isLive);
    const fullSyncTo = liveNeighbors.filter(
      (other) => !previousReports || resetCells.has(cell) || resetCells.has(other),
    );
    ticks.set(cell, {
      incarnation,
      last: joining.has(cell) ? null : (members.get(cell)?.last ?? null),
      welcome: joining.has(cell) ? gridState.cargoOf(cell) : null,
      down: neighbors.filter((other) => !isLive(other)),
      hear: liveNeighbors.filter(
        (other) => fullSyncTo.includes(other) || previousReports?.get(other)?.tells.includes(cell),
      ),
      brief: fullSyncTo,
      fed: cellsWithNewItems.has(cell)
        ? countAcceptedItems(gridState.scenario, cell, gridState.items.acceptedCountsAt(cell), events.feed ?? [])
        : gridState.items.acceptedCountsAt(cell),
      scramble: events.scramble.includes(cell),
      draining: events.draining,
      policy: events.policy ?? (joining.has(cell) ? gridState.policy : undefined),
      closed: closing.has(cell) || (gridState.closed.has(cell) && !opening.has(cell)) || undefined,
      clear: clearing.has(cell) || undefined,
    });
  }
  return ticks;
}
