/**
 * Metering: a source spaces its entities so that the floor does not fill up, since a full floor delivers little.
 *
 * The interval is a function of the downstream status alone. It leaves a slot for each other flow on the path's most
 * crowded cell, and more for the entities that stand still on the path. It is finite, so no source is shut out.
 */
import type { Cell } from '../cell.ts';
import { outranks } from '../priority.ts';
import { type DownstreamStatus, FULL_LOAD } from './messages.ts';
import type { Path } from './paths.ts';
import { crossingRounds, headwayRounds } from './timing.ts';

/** The length of a slot, in headways. Entities of different colors keep a whole cell apart. */
const SLOT_HEADWAYS = 1.5;
/** The interval is shorter by this many headways, so that a source which shares with one flow can use most of its turn. */
const SLACK_HEADWAYS = 0.4;
/**
 * News travels one hop per round. Entities that cross a cell about as fast would fill a path before their source heard of
 * a queue, so their headway counts as at least this, divided by their crossing time.
 */
const FEEDBACK_ROUNDS = 12;
/** The load of other colors at which a cell counts as saturated. */
const SATURATING_FLOWS = 1.7;
/** A two-way cell with more flows than this loses much of its time to changes of direction. */
const BUSY_TWO_WAY_FLOWS = 3;
/** The share by which such a cell counts as more crowded. */
const TWO_WAY_SURCHARGE = 0.5;
/** A flow of lower priority gives way, so its load counts for less by this share. */
const OUTRANKED_DISCOUNT = 0.75;

/** How many flows a cell with standing entities counts as, if several colors use it and if only one does. */
const SHARED_QUEUE_FLOWS = 3;
const OWN_QUEUE_FLOWS = 0.75;
/** It counts once more for each time that this many entities could have passed, up to a limit. */
const HEADWAYS_PER_STEP = 8;
const MAX_QUEUE_STEPS = 20;

/** A source can save up for this many entities, so it makes up for a wait, and sources with one interval stay level. */
const MAX_CREDIT = 4;

/**
 * The load that the other colors put on a cell of the path. On a saturated cell, slow flows fall behind their rates and
 * then send as fast as they may. So the nearer the cell is to `SATURATING_FLOWS`, the more each counts, up to a full load.
 */
export function crowdOn(cell: Cell, paths: readonly Path[], path: Path, isTwoWay: boolean): number {
  let demand = 0;
  for (const other of paths) if (other !== path) demand += other.load;
  const spare = Math.max(1 / FULL_LOAD, 1 - demand / (SATURATING_FLOWS * FULL_LOAD));
  const weightOf = ({ load }: Path): number => Math.min(FULL_LOAD, Math.round(load / spare));
  let total = 0;
  for (const each of paths) total += weightOf(each);
  const isBusy = isTwoWay && total > BUSY_TWO_WAY_FLOWS * FULL_LOAD;
  let outranked = 0;
  for (const each of paths) if (outranks(cell.config, path.color, each.color)) outranked += weightOf(each);
  const others = total - weightOf(path) - Math.floor(OUTRANKED_DISCOUNT * outranked);
  return others + (isBusy ? Math.round(TWO_WAY_SURCHARGE * total) : 0);
}

/** Whether entities have stood still for longer than those in a moving line do. */
export const isQueued = (cell: Cell, stillRounds: number): boolean =>
  stillRounds > 1 && 3 * stillRounds >= crossingRounds(cell);

/** What the cell's entities add to the `queue` of each path through it. */
export function queueOn(cell: Cell, paths: readonly Path[], stillRounds: number): number {
  if (!isQueued(cell, stillRounds)) return 0;
  const steps = Math.min(MAX_QUEUE_STEPS, Math.ceil(stillRounds / (HEADWAYS_PER_STEP * headwayRounds(cell))));
  return Math.round(steps * FULL_LOAD * (paths.length > 1 ? SHARED_QUEUE_FLOWS : OWN_QUEUE_FLOWS));
}

/** Whether a source knows what its entities will meet. A single color meets nothing. */
export function isKnown(cell: Cell, status: DownstreamStatus | null): boolean {
  return status?.complete === true || cell.config.colors.length === 1;
}

/** The rounds between a source's entities. A source that shares its path with no other color is not held back. */
export function intervalOf(cell: Cell, status: DownstreamStatus | null): number {
  if (status === null || status.crowd === 0) return 0;
  const slots = (status.crowd + status.queue) / FULL_LOAD;
  const headway = Math.max(headwayRounds(cell), FEEDBACK_ROUNDS / crossingRounds(cell));
  return Math.max(0, slots * SLOT_HEADWAYS - SLACK_HEADWAYS) * headway;
}

/** How many entities the source may place. It earns no credit while part of its path has not reported. */
export function updateCredit(cell: Cell, status: DownstreamStatus | null, previous: number): number {
  const earned = isKnown(cell, status) ? 1 / Math.max(1, intervalOf(cell, status)) : 0;
  return Math.min(MAX_CREDIT, Math.max(0, previous) + earned);
}
