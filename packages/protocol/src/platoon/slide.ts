/** Moves within a cell. They keep all distances between its entities, so they need nobody's leave. */
import { advance, courseTo, crossingOffset, depth, dot, type Point, scale, TOLERANCE } from '@cellflow/geometry';
import { type Cargo, type Entity, withEntities } from '../cargo.ts';
import { type Cell, type Port, sideAt } from '../cell.ts';
import { distanceToSide } from '../move.ts';

function shifted(cargo: Cargo, step: number, directionOf: (entity: Entity) => Point): Cargo {
  if (step <= TOLERANCE) return cargo;
  const entities = cargo.entities.map((entity) => {
    const { x, y } = advance(entity, directionOf(entity), step);
    return { id: entity.id, x, y };
  });
  return withEntities(cargo, cargo.color, entities);
}

/** One step toward a neighbor, cut short where the leaders touch its side. */
export function slide(cell: Cell, cargo: Cargo, port: Port): Cargo {
  const { mode, entities } = cell.config;
  const side = sideAt(cell, port);
  const step = Math.min(entities.speed, distanceToSide(cell, cargo, port));
  return shifted(cargo, step, (entity) => courseTo(side, entity, mode, entities.radius).direction);
}

/** Whether one more step brings an entity to the neighbor's side. */
export function canReach(cell: Cell, cargo: Cargo, port: Port): boolean {
  return distanceToSide(cell, cargo, port) <= cell.config.entities.speed + TOLERANCE;
}

/** The entities that touch the neighbor's side, each with its offset from the middle of the inner side. */
export function leaders(cell: Cell, cargo: Cargo, port: Port): Entity[] {
  const { mode, entities } = cell.config;
  const side = sideAt(cell, port);
  const touching: Entity[] = [];
  for (const entity of cargo.entities) {
    const course = courseTo(side, entity, mode, entities.radius);
    if (course.remaining > TOLERANCE) continue;
    const { x, y } = crossingOffset(side, entity, course);
    touching.push({ id: entity.id, x, y });
  }
  return touching;
}

/** How far the entities must draw back from a neighbor for it to land anywhere on their side; null if they cannot. */
export function packingWay(cell: Cell, cargo: Cargo, port: Port): number | null {
  const { mode, entities } = cell.config;
  if (mode === 'single' || cargo.color === null) return null;
  const entry = sideAt(cell, port);
  const nearest = Math.min(...cargo.entities.map((entity) => depth(entity, entry)));
  const way = Math.max(0, 3 * entities.radius + entities.gap - nearest) / dot(entry.moveVector, entry.normal);
  const staysInside = cargo.entities.every((entity) => {
    const end = advance(entity, entry.moveVector, -way);
    return cell.shape.sides.every((side) => depth(end, side) >= entities.radius - TOLERANCE);
  });
  return staysInside ? way : null;
}

/** One step away from a neighbor whose entities are to be packed into this cell. */
export function pack(cell: Cell, cargo: Cargo, port: Port): Cargo {
  const step = Math.min(cell.config.entities.speed, packingWay(cell, cargo, port) ?? 0);
  return shifted(cargo, step, () => scale(sideAt(cell, port).moveVector, -1));
}
