/** Sources: when one has an entity to place, and where that goes. */
import { at } from '@cellflow/base';
import { distance, dot, keepsGap, ORIGIN, type Point, pointInBox, scale, TOLERANCE } from '@cellflow/geometry';
import { Purpose, Random } from '@cellflow/random';
import type { Cargo } from './cargo.ts';
import type { Cell } from './cell.ts';
import type { Clock } from './policy.ts';

const RANDOM_TRIES = 8;

/** Whether the cell's source with this index has another entity to place, now or later. */
export function hasMore(cell: Cell, cargo: Cargo, source: number): boolean {
  const { count, acceptedItems } = at(cell.sources, source);
  return count === null || at(cargo.placed, source) < count + acceptedItems;
}

/** Whether the source has an entity to place in this round. */
export function hasDue(cell: Cell, cargo: Cargo, source: number, { round, draining }: Clock): boolean {
  const { rate, acceptedItems } = at(cell.sources, source);
  const given = rate === null || at(cargo.placed, source) + 1 - acceptedItems <= rate * round * (1 + TOLERANCE);
  return given && !draining && hasMore(cell, cargo, source);
}

/** A seeded point where a disc fits. One that falls too near a side is drawn again on its line to the centroid. */
function randomPoint({ shape, config }: Cell, random: Random): Point {
  const point = pointInBox(shape, random.fraction(), random.fraction());
  let reach = 1;
  for (const side of shape.sides) {
    const outward = dot(point, side.normal);
    if (outward > 0) reach = Math.min(reach, (side.distance - config.entities.radius) / outward);
  }
  return reach === 1 ? point : scale(point, reach * random.fraction());
}

function candidates(cell: Cell, round: number): Point[] {
  if (cell.config.placement === 'center') return [ORIGIN];
  const random = new Random(cell.config.seed, Purpose.placement, cell.id, round);
  return Array.from({ length: RANDOM_TRIES }, () => randomPoint(cell, random));
}

/**
 * Places the source's next entity, or returns null if there is no room.
 * `before` is the cargo at the start of the round, and `after` the cargo after Move.
 */
export function place(cell: Cell, source: number, before: Cargo, after: Cargo, round: number): Cargo | null {
  const { color } = at(cell.sources, source);
  const { entities, mode, colors } = cell.config;
  const allows = (cargo: Cargo): boolean => cargo.color === null || (cargo.color === color && mode === 'many');
  if (!allows(before) || !allows(after)) return null;

  const clearance = 2 * (entities.radius + entities.gap) - TOLERANCE;
  const point = candidates(cell, round).find(
    (candidate) =>
      before.entities.every((entity) => distance(entity, candidate) >= clearance) &&
      keepsGap(candidate, after.entities, entities),
  );
  if (!point) return null;

  const number = at(after.placed, source) + 1;
  const entity = { id: `${at(colors, color)}.${cell.name}.${number}`, x: point.x, y: point.y };
  return { color, entities: [...after.entities, entity], placed: after.placed.with(source, number) };
}
