/** Sources: when a source has an entity to place, and where on the cell it is placed. */
import { at } from '@cellflow/base';
import { distance, dot, keepsGap, ORIGIN, type Point, pointInBox, scale, TOLERANCE } from '@cellflow/geometry';
import { PoissonArrivals, Purpose, Random } from '@cellflow/random';
import type { Cargo } from './cargo.ts';
import type { Cell, SharedConfig, SourceConfig } from './cell.ts';
import type { Clock } from './policy.ts';

/** How many random points a source considers in one round. */
const RANDOM_CANDIDATES = 8;

/** Whether the cell's source with this index has another entity to place, now or later. A closed cell's has none. */
export function hasRemaining(cell: Cell, cargo: Cargo, source: number): boolean {
  const { count, acceptedItems } = at(cell.sources, source);
  return !cell.closed && (count === null || at(cargo.placed, source) < count + acceptedItems);
}

/** Whether the cell holds entities, or has some left to place. Such a cell never sleeps. */
export function hasWork(cell: Cell, cargo: Cargo): boolean {
  return cargo.color !== null || cell.sources.some((_, source) => hasRemaining(cell, cargo, source));
}

/** Each process follows from the configuration alone. Keeping it only saves drawing the earlier arrivals again. */
const poissonProcesses = new WeakMap<SharedConfig, Map<number, PoissonArrivals>>();

/** Whether the source's rate allows its entity with this number by the given round. */
function isWithinRate(
  { id, config }: Cell,
  { color, rate, arrivals }: SourceConfig,
  number: number,
  round: number,
): boolean {
  if (rate === null || number < 1) return true;
  if (arrivals === 'even') return number <= rate * round * (1 + TOLERANCE);
  const processes = poissonProcesses.get(config) ?? new Map<number, PoissonArrivals>();
  const key = id * config.colors.length + color;
  const process = processes.get(key) ?? new PoissonArrivals(rate, config.seed, id, color);
  poissonProcesses.set(config, processes.set(key, process));
  return process.roundOf(number) <= round;
}

/** Whether the source has an entity to place in this round. */
export function hasEntityDue(cell: Cell, cargo: Cargo, source: number, { round, draining }: Clock): boolean {
  const config = at(cell.sources, source);
  const number = at(cargo.placed, source) + 1 - config.acceptedItems;
  return !draining && hasRemaining(cell, cargo, source) && isWithinRate(cell, config, number, round);
}

/**
 * A random point at which an entity fits inside the cell. If the first draw is outside the cell or too near a side, a
 * second draw picks a point on the part of its line to the centroid where an entity does fit.
 */
function randomPoint({ shape, config }: Cell, random: Random): Point {
  const point = pointInBox(shape, random.fraction(), random.fraction());
  let maxScale = 1;
  for (const side of shape.sides) {
    const outward = dot(point, side.normal);
    if (outward > 0) maxScale = Math.min(maxScale, (side.distance - config.entities.radius) / outward);
  }
  return maxScale === 1 ? point : scale(point, maxScale * random.fraction());
}

function candidatePoints(cell: Cell, round: number): Point[] {
  if (cell.config.placement === 'center') return [ORIGIN];
  const random = new Random(cell.config.seed, Purpose.placement, cell.id, round);
  return Array.from({ length: RANDOM_CANDIDATES }, () => randomPoint(cell, random));
}

/**
 * Places the source's next entity, or returns null if there is no room.
 * `before` is the cargo at the start of the round, and `after` the cargo after Move.
 */
export function place(cell: Cell, source: number, before: Cargo, after: Cargo, round: number): Cargo | null {
  const { color } = at(cell.sources, source);
  const { entities, mode, colors } = cell.config;
  const canJoin = (cargo: Cargo): boolean => cargo.color === null || (cargo.color === color && mode === 'many');
  if (!canJoin(before) || !canJoin(after)) return null;

  const clearance = 2 * (entities.radius + entities.gap) - TOLERANCE;
  const point = candidatePoints(cell, round).find(
    (candidate) =>
      before.entities.every((entity) => distance(entity, candidate) >= clearance) &&
      keepsGap(candidate, after.entities, entities),
  );
  if (!point) return null;

  const number = at(after.placed, source) + 1;
  const entity = { id: `${at(colors, color)}.${cell.name}.${number}`, x: point.x, y: point.y };
  return { ...after, color, entities: [...after.entities, entity], placed: after.placed.with(source, number) };
}
