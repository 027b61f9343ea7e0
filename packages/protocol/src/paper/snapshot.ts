/** The snapshot: each cell's observations of the traffic in its group's zones, merged on the way up to the root. */
import type { Color } from '../cell.ts';
import type { SnapshotAggregate } from './messages.ts';

/** When this cell last saw traffic of one color. */
export interface LastSeen {
  readonly color: Color;
  /** The latest round in which the color was `inside` here (see `LocalObservation`). */
  readonly insideAt: number;
  /** The latest round in which the color asked to enter its zone here. */
  readonly requestedAt: number;
}

/** What one cell observes at the start of a round. */
export interface LocalObservation {
  /** The colors whose path crosses the cell. */
  readonly colors: readonly Color[];
  readonly shared: boolean;
  /** The color of the cell's entities, if they are in their zone and have a route. */
  readonly inside: Color | null;
  /** Like `inside`, but for entities that have no route. Only traces use it. */
  readonly stranded: Color | null;
  /** The colors that ask to enter their zone at this cell. */
  readonly entering: readonly Color[];
  /** The colors that ask to move here while the cell holds another color. */
  readonly blocked: readonly Color[];
}

/** Records this round's observation. Rounds in the future, which a scramble can leave, are capped at the current one. */
export function updateLastSeen(old: readonly LastSeen[], observation: LocalObservation, round: number): LastSeen[] {
  return observation.colors.map((color) => {
    const { insideAt = 0, requestedAt = 0 } = old.find((seen) => seen.color === color) ?? {};
    return {
      color,
      insideAt: observation.inside === color ? round : Math.min(insideAt, round),
      requestedAt: observation.entering.includes(color) ? round : Math.min(requestedAt, round),
    };
  });
}

/**
 * One cell's contribution to the snapshot of the wave that began in round `since`. `inside` and `waiting` cover every
 * round since then. Otherwise the snapshot would miss an entity that moved from a cell that had not yet echoed to one
 * that already had.
 */
export function localAggregate(
  since: number,
  lastSeen: readonly LastSeen[],
  observation: LocalObservation,
  admitted: number,
): SnapshotAggregate {
  const inside = lastSeen.filter(({ insideAt }) => insideAt >= since).map(({ color }) => color);
  return {
    colors: observation.colors,
    inside,
    onShared: observation.shared ? inside : [],
    stranded: observation.stranded === null ? [] : [observation.stranded],
    blocked: observation.blocked,
    waiting: lastSeen.filter(({ requestedAt }) => requestedAt >= since).map(({ color }) => color),
    admitted,
  };
}

/** The union of two ascending lists, in ascending order. */
function union(a: readonly Color[], b: readonly Color[]): readonly Color[] {
  return b.every((color) => a.includes(color)) ? a : [...new Set([...a, ...b])].sort((x, y) => x - y);
}

export function mergeAggregates(a: SnapshotAggregate, b: SnapshotAggregate, batch: number): SnapshotAggregate {
  return {
    colors: union(a.colors, b.colors),
    inside: union(a.inside, b.inside),
    onShared: union(a.onShared, b.onShared),
    stranded: union(a.stranded, b.stranded),
    blocked: union(a.blocked, b.blocked),
    waiting: union(a.waiting, b.waiting),
    admitted: Math.min(batch, a.admitted + b.admitted),
  };
}
