import { appendAt, at } from '@cellflow/base';
import type { CellId, Floor, Links } from '@cellflow/geometry';
import { countAcceptedItems, type Events } from '@cellflow/history';
import { changedCells, wakeForActivity, wakeForEvents } from '@cellflow/protocol';
import type { JournalState } from '../journal/journal-state.ts';
import type { Report, Tick } from '../wire/messages.ts';
import { isShard, nodeOf } from '../wire/shard-id.ts';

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
  /** Cells that have a full sync with their neighbors. */
  readonly refreshed: readonly CellId[];
}

const NONE: readonly never[] = [];

/** The cells to tick, if they are live, in order of id. */
function cellsToTick(floor: Floor, input: TickPlanInput, cellEvents: Events): Iterable<CellId> {
  const { previousReports, forceWake, refreshed } = input;
  if (!previousReports) return floor.cells.keys();
  const awake = new Set([...forceWake, ...refreshed]);
  previousReports.forEach(({ restless, tells, asks }, cell) =>
    wakeForActivity(awake, cell, { active: restless, updatesFor: tells, requestsTo: asks }),
  );
  wakeForEvents(awake, floor, cellEvents);
  for (const cell of refreshed) for (const { id } of at(floor.cells, cell).neighbors) awake.add(id);
  return new Int32Array([...awake]).sort();
}

/** For each cell that has note updates coming, the neighbors that send them. */
function updateSendersIn(reports: TickPlanInput['previousReports']): Map<CellId, CellId[]> {
  const senders = new Map<CellId, CellId[]>();
  reports?.forEach(({ tells }, sender) => {
    for (const receiver of tells) appendAt(senders, receiver, sender);
  });
  return senders;
}

/** Chooses the cells to tick in one attempt, and builds each one's tick. It looks at no entity and no route. */
export function planTicks({ gridState, members }: JournalState, links: Links, input: TickPlanInput): Map<CellId, Tick> {
  const { events, joining, previousReports, refreshed } = input;
  const { floor } = gridState.scenario;
  const failing = new Set(events.fail);
  const incarnationOf = (cell: CellId): number | undefined =>
    joining.get(cell) ?? (failing.has(cell) ? undefined : members.incarnationOf(cell));
  const cellEvents = { ...events, recover: [...joining.keys()] };
  // A cell whose state the events replace needs a full sync with each of its neighbors, in both directions.
  const resynced = new Set(previousReports ? [...changedCells(floor, cellEvents), ...refreshed] : []);
  const [closing, opening, clearing] = [new Set(events.close), new Set(events.open), new Set(events.clear)];
  const [scrambling, cellsWithNewItems] = [new Set(events.scramble), new Set(events.feed?.map(({ cell }) => cell))];
  const updateSenders = updateSendersIn(previousReports);

  const ticks = new Map<CellId, Tick>();
  for (const cell of cellsToTick(floor, input, cellEvents)) {
    const incarnation = incarnationOf(cell);
    if (incarnation === undefined) continue;
    const ownNode = nodeOf(cell, incarnation);
    let down: readonly CellId[] = NONE;
    let hear: readonly CellId[] = NONE;
    let brief: readonly CellId[] = NONE;
    let via: Tick['via'];
    const updatesFrom: readonly CellId[] = updateSenders.get(cell) ?? NONE;
    for (let port = 0; port < links.portCount(cell); port++) {
      const id = links.neighborAt(cell, port);
      const itsIncarnation = incarnationOf(id);
      if (itsIncarnation === undefined) {
        down = [...down, id];
        continue;
      }
      const isFullSync = !previousReports || resynced.has(cell) || resynced.has(id);
      if (isFullSync) brief = [...brief, id];
      if (isFullSync || updatesFrom.includes(id)) hear = hear.length === 0 ? [id] : [...hear, id];
      const node = nodeOf(id, itsIncarnation);
      if (node !== (isShard(ownNode) ? ownNode : id)) via = [...(via ?? []), [id, node]];
    }
    const isJoining = joining.has(cell);
    const accepted = gridState.items.acceptedCountsAt(cell);
    ticks.set(cell, {
      incarnation,
      last: isJoining ? null : members.lastOf(cell),
      welcome: isJoining ? gridState.cargoOf(cell) : null,
      down,
      hear,
      brief,
      fed: cellsWithNewItems.has(cell)
        ? countAcceptedItems(gridState.scenario, cell, accepted, events.feed ?? [])
        : accepted,
      scramble: scrambling.has(cell),
      draining: events.draining,
      policy: events.policy ?? (isJoining ? gridState.policy : undefined),
      closed: closing.has(cell) || (gridState.closed.has(cell) && !opening.has(cell)) || undefined,
      clear: clearing.has(cell) || undefined,
      via,
    });
  }
  return ticks;
}
