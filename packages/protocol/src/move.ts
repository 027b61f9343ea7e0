/** The paper's Move: all entities of a cell take one step toward a side, and those that reach it cross. */
import { list } from '@cellflow/base';
import { courseTo, crossingOffset, keepsGap, landingPoint, TOLERANCE } from '@cellflow/geometry';
import * as z from 'zod';
import { type Cargo, type Entity, withEntities } from './cargo.ts';
import { type Cell, type Port, sideAt } from './cell.ts';
import { afterDelivery, type Limit } from './dwell.ts';
import { color } from './fields.ts';

export const transferSchema = z
  .object({
    color,
    entities: list(z.object({ id: z.string(), x: z.number(), y: z.number() })).describe(
      'The entities that cross, each with its offset from the middle of the inner side. Empty if none reached the side',
    ),
  })
  .describe(
    "Hands entities to the neighbor that granted a signal. It stands for the paper's write to a neighbor's `Members`.",
  );
export type Transfer = z.infer<typeof transferSchema>;

export function describeTransfer({ entities }: Transfer): string {
  return entities.length === 0 ? 'nothing crosses' : `hands over ${entities.map(({ id }) => id).join(', ')}`;
}

export interface MoveResult {
  readonly cargo: Cargo;
  /** The entities that leave the cell. Their `x` and `y` are offsets from the middle of the inner side. */
  readonly crossing: readonly Entity[];
}

function stepBy(cell: Cell, cargo: Cargo, port: Port, step: number, limit = Infinity): MoveResult {
  const side = sideAt(cell, port);
  const staying: Entity[] = [];
  const crossing: Entity[] = [];
  for (const entity of cargo.entities) {
    const course = courseTo(side, entity, cell.config.mode, cell.config.entities.radius);
    const { id, x, y } = entity;
    if (course.remaining <= step + TOLERANCE && crossing.length < limit)
      crossing.push({ id, ...crossingOffset(side, entity, course) });
    else staying.push({ id, x: x + course.direction.x * step, y: y + course.direction.y * step });
  }
  return { cargo: withEntities(cargo, cargo.color, staying), crossing };
}

/** How far the entities can move toward a neighbor before the first of them touches the side. */
export function distanceToSide(cell: Cell, cargo: Cargo, port: Port): number {
  const { mode, entities } = cell.config;
  const side = sideAt(cell, port);
  let shortest = Infinity;
  for (const entity of cargo.entities) {
    shortest = Math.min(shortest, courseTo(side, entity, mode, entities.radius).remaining);
  }
  return shortest;
}

/** Moves the cell's entities one step toward the neighbor at the port. Those beyond the `limit` stop at the side. */
export function move(cell: Cell, cargo: Cargo, port: Port, limit: Limit): MoveResult {
  const { entities } = cell.config;
  if (limit !== undefined) {
    const step = Math.min(cell.speed, distanceToSide(cell, cargo, port));
    return limit === 0 && step <= TOLERANCE ? { cargo, crossing: [] } : stepBy(cell, cargo, port, step, limit);
  }
  const moved = stepBy(cell, cargo, port, cell.speed);
  // All crossing entities land on one line, which brings two that started at different depths closer together. If that
  // would break the gap, the step is shortened so that only the entities nearest to the side cross.
  const safe = moved.crossing.every((entity, index) => keepsGap(entity, moved.crossing.slice(0, index), entities));
  return safe ? moved : stepBy(cell, cargo, port, distanceToSide(cell, cargo, port));
}

export interface ReceiveResult {
  readonly cargo: Cargo;
  /** The ids of the entities that reached their target. */
  readonly delivered: readonly string[];
}

/**
 * Applies a transfer from the neighbor at the port. If this cell is a target of the entities' color, they are
 * delivered. Otherwise they land on the cell, just inside the shared side. The caller must have granted the transfer:
 * its color and positions are not checked here.
 */
export function receive(cell: Cell, cargo: Cargo, port: Port, transfer: Transfer, round: number): ReceiveResult {
  if (transfer.entities.length === 0) return { cargo, delivered: [] };
  if (cell.targets.includes(transfer.color))
    return {
      cargo: afterDelivery(cell, cargo, transfer.color, round),
      delivered: transfer.entities.map(({ id }) => id),
    };
  const side = sideAt(cell, port);
  const landed = transfer.entities.map((entity) => {
    const { x, y } = landingPoint(side, entity);
    return { id: entity.id, x, y };
  });
  return { cargo: withEntities(cargo, transfer.color, cargo.entities.concat(landed)), delivered: [] };
}
