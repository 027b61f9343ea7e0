/** Move: all entities of a cell take one step toward a side, and those that touch it cross. */
import { courseTo, crossingOffset, keepsGap, landingPoint, TOLERANCE } from '@cellflow/geometry';
import * as z from 'zod';
import { type Cargo, type Entity, withEntities } from './cargo.ts';
import { type Cell, type Port, sideAt } from './cell.ts';
import { color, list } from './fields.ts';

export const transferSchema = z
  .object({
    color,
    entities: list(z.object({ id: z.string(), x: z.number(), y: z.number() })).describe(
      'The entities that cross, each placed from the middle of the inner side. Empty if none reached the side',
    ),
  })
  .describe("The answer to a granted signal: the paper's write to a neighbor's entity set.");
export type Transfer = z.infer<typeof transferSchema>;

export function describeTransfer({ entities }: Transfer): string {
  return entities.length === 0 ? 'nothing crosses' : `hands over ${entities.map(({ id }) => id).join(', ')}`;
}

export interface Moved {
  readonly cargo: Cargo;
  /** Each with its offset from the middle of the inner side. */
  readonly crossing: readonly Entity[];
}

function stepBy(cell: Cell, cargo: Cargo, port: Port, step: number): Moved {
  const side = sideAt(cell, port);
  const staying: Entity[] = [];
  const crossing: Entity[] = [];
  for (const entity of cargo.entities) {
    const course = courseTo(side, entity, cell.config.mode, cell.config.entities.radius);
    const { id, x, y } = entity;
    if (course.remaining <= step + TOLERANCE) crossing.push({ id, ...crossingOffset(side, entity, course) });
    else staying.push({ id, x: x + course.direction.x * step, y: y + course.direction.y * step });
  }
  return { cargo: withEntities(cargo, cargo.color, staying), crossing };
}

/** How far the entities can move toward a neighbor before the first of them touches the side. */
export function distanceToSide(cell: Cell, cargo: Cargo, port: Port): number {
  const { mode, entities } = cell.config;
  const side = sideAt(cell, port);
  let way = Infinity;
  for (const entity of cargo.entities) way = Math.min(way, courseTo(side, entity, mode, entities.radius).remaining);
  return way;
}

export function move(cell: Cell, cargo: Cargo, port: Port): Moved {
  const { entities } = cell.config;
  const moved = stepBy(cell, cargo, port, entities.speed);
  // All that cross land on one line, so two from different depths come closer. If too close, only the leaders go.
  const safe = moved.crossing.every((entity, index) => keepsGap(entity, moved.crossing.slice(0, index), entities));
  return safe ? moved : stepBy(cell, cargo, port, distanceToSide(cell, cargo, port));
}

export interface Received {
  readonly cargo: Cargo;
  readonly delivered: readonly string[];
}

/** Takes entities from a neighbor: a target of their color delivers them, and any other cell lands them. */
export function receive(cell: Cell, cargo: Cargo, port: Port, transfer: Transfer): Received {
  if (transfer.entities.length === 0) return { cargo, delivered: [] };
  if (cell.targets.includes(transfer.color)) return { cargo, delivered: transfer.entities.map(({ id }) => id) };
  const side = sideAt(cell, port);
  const landed = transfer.entities.map((entity) => ({ id: entity.id, ...landingPoint(side, entity) }));
  return { cargo: withEntities(cargo, transfer.color, [...cargo.entities, ...landed]), delivered: [] };
}
