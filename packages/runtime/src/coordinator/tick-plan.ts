/** Whom to tick in one try of a round, and what to tell each. This is bookkeeping: it reads no entity and no route. */
import { at } from '@cellflow/base';
import type { CellId } from '@cellflow/geometry';
import { countAcceptedItems, type Events } from '@cellflow/history';
import { wakeForActivity, wakeForEvents } from '@cellflow/protocol';
import type { JournalState } from '../journal/journal-state.ts';
import type { Report, Tick } from '../wire/messages.ts';

export interface TickPlanInput {
  readonly events: Events;
  /** The cells that join, each with its incarnation. */
  readonly joining: ReadonlyMap<CellId, number>;
  /** The reports of the round before; null for a roll call, which ticks every cell and refreshes all notes. */
  readonly previous: ReadonlyMap<CellId, Report> | null;
  /** Cells to tick even if they sleep. */
  readonly forceWake: Iterable<CellId>;
}

export function ticksFor(
  { gridState, members }: JournalState,
  { events, joining, previous, forceWake }: TickPlanInput,
): Map<CellId, Tick> {
  const { cells } = gridState.scenario.floor;
  const neighborsOf = (cell: CellId): CellId[] => at(cells, cell).neighbors.map(({ id }) => id);
  const failing = new Set(events.fail);
  const incarnationOf = (cell: CellId): number | undefined =>
    joining.get(cell) ?? (failing.has(cell) ? undefined : members.get(cell)?.incarnation);
  const isLive = (cell: CellId): boolean => incarnationOf(cell) !== undefined;
  // A cell with new control variables shares no past with its neighbors, so they tell each other everything.
  const renewed = new Set([...joining.keys(), ...events.scramble]);

  const fedNow = new Set(events.feed?.map(({ cell }) => cell));
  const awake = new Set(previous ? forceWake : cells.keys());
  for (const [cell, { restless, tells, asks }] of previous ?? []) {
    wakeForActivity(awake, cell, { active: restless, updatesFor: tells, requestsTo: asks });
  }
  wakeForEvents(awake, gridState.scenario.floor, { ...events, recover: [...joining.keys()] });

  const ticks = new Map<CellId, Tick>();
  for (const cell of [...awake].sort((a, b) => a - b)) {
    const incarnation = incarnationOf(cell);
    if (incarnation === undefined) continue;
    const neighbors = neighborsOf(cell);
    const live = neighbors.filter(isLive);
    const brief = live.filter((other) => !previous || renewed.has(cell) || renewed.has(other));
    ticks.set(cell, {
      incarnation,
      last: joining.has(cell) ? null : (members.get(cell)?.last ?? null),
      welcome: joining.has(cell) ? gridState.cargoOf(cell) : null,
      down: neighbors.filter((other) => !isLive(other)),
      hear: live.filter((other) => brief.includes(other) || previous?.get(other)?.tells.includes(cell)),
      brief,
      fed: fedNow.has(cell)
        ? countAcceptedItems(gridState.scenario, cell, gridState.items.acceptedCountsAt(cell), events.feed ?? [])
        : gridState.items.acceptedCountsAt(cell),
      scramble: events.scramble.includes(cell),
      draining: events.draining,
    });
  }
  return ticks;
}
