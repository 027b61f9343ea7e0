/** Movement within a cell. It keeps the distances between the cell's entities, so it needs no neighbor's permission. */
import { advance, courseTo, crossingOffset, depth, dot, type Point, scale, TOLERANCE } from '@cellflow/geometry';
import { type Cargo, type Entity, withEntities } from '../cargo.ts';
import { type Cell, type Port, sideAt } from '../cell.ts';
import { distanceToSide } from '../move.ts';

const NO_ENTITIES: readonly Entity[] = [];

function shifted(cargo: Cargo, distance: number, vectorOf: (entity: Entity) => Point): Cargo {
  if (distance <= TOLERANCE) return cargo;
  const entities = cargo.entities.map((entity) => {
    const { x, y } = advance(entity, vectorOf(entity), distance);
    return { id: entity.id, x, y };
  });
  return withEntities(cargo, cargo.color, entities);
}

/** Moves all entities toward a neighbor by `speed`, or until the first of them touches the shared side. */
function slide(cell: Cell, cargo: Cargo, port: Port): Cargo {
  const { mode, entities } = cell.config;
  const side = sideAt(cell, port);
  const distance = Math.min(cell.speed, distanceToSide(cell, cargo, port));
  return shifted(cargo, distance, (entity) => courseTo(side, entity, mode, entities.radius).direction);
}

/** Whether an entity would touch the side shared with the neighbor after one more slide. */
export function canReachSide(cell: Cell, cargo: Cargo, port: Port): boolean {
  return distanceToSide(cell, cargo, port) <= cell.speed + TOLERANCE;
}

/** The entities that touch the side shared with the neighbor. Positions are offsets from the middle of the inner side. */
export function entitiesAtSide(cell: Cell, cargo: Cargo, port: Port): readonly Entity[] {
  const { mode, entities } = cell.config;
  const side = sideAt(cell, port);
  let touching: readonly Entity[] = NO_ENTITIES;
  for (const entity of cargo.entities) {
    const course = courseTo(side, entity, mode, entities.radius);
    if (course.remaining > TOLERANCE) continue;
    const { x, y } = crossingOffset(side, entity, course);
    const crossing = { id: entity.id, x, y };
    touching = touching.length === 0 ? [crossing] : [...touching, crossing];
  }
  return touching;
}

/**
 * How far the entities must move away from a neighbor so that its entities can land anywhere along the shared side.
 * Null if the cell cannot close up: it is empty, it may hold only one entity, or an entity would not stay inside it.
 */
export function closeUpDistance(cell: Cell, cargo: Cargo, port: Port): number | null {
  const { mode, entities } = cell.config;
  if (mode === 'single' || cargo.color === null) return null;
  const entry = sideAt(cell, port);
  // An arriving entity lands one radius from the side, and two centers must be two radii and the gap apart.
  const requiredDepth = 3 * entities.radius + entities.gap;
  const minDepth = Math.min(...cargo.entities.map((entity) => depth(entity, entry)));
  const distance = Math.max(0, requiredDepth - minDepth) / dot(entry.moveVector, entry.normal);
  const staysInside = cargo.entities.every((entity) => {
    const end = advance(entity, entry.moveVector, -distance);
    return cell.shape.sides.every((side) => depth(end, side) >= entities.radius - TOLERANCE);
  });
  return staysInside ? distance : null;
}

/** Moves all entities away from a neighbor by at most `speed`, so that more of their color can enter from there. */
function closeUp(cell: Cell, cargo: Cargo, port: Port): Cargo {
  const distance = Math.min(cell.speed, closeUpDistance(cell, cargo, port) ?? 0);
  return shifted(cargo, distance, () => scale(sideAt(cell, port).moveVector, -1));
}

/** The cargo after a round's movement: toward the neighbor at `moving`, or else away from the one at `closeUpFor`. */
export function slideOrCloseUp(cell: Cell, cargo: Cargo, moving: Port | null, closeUpFor: Port | null): Cargo {
  if (moving !== null) return slide(cell, cargo, moving);
  return closeUpFor === null ? cargo : closeUp(cell, cargo, closeUpFor);
}
