/**
 * One step of PIBT: Okumura, Machida, Défago and Tamura, "Priority Inheritance with Backtracking for Iterative
 * Multi-agent Path Finding" (IJCAI 2019; Artificial Intelligence 310, 2022).
 */
import { at } from '@cellflow/base';
import type { CellId, Floor } from '@cellflow/geometry';
import type { Random } from '@cellflow/random';
import type { Costs } from './guidance.ts';

export interface Position {
  readonly cell: CellId;
  /** The costs of the entity's color. */
  readonly costs: Costs;
}

/** The cells that an entity could be on after the step, cheapest first. Staying costs 1, and ties are broken at random. */
function candidates(floor: Floor, { cell, costs }: Position, random: Random): CellId[] {
  const moves = at(floor.cells, cell).neighbors.map(({ id }, port) => ({
    id,
    cost: at(at(costs.through, cell), port),
    tie: random.fraction(),
  }));
  moves.push({ id: cell, cost: at(costs.from, cell) + 1, tie: random.fraction() });
  return moves.sort((a, b) => a.cost - b.cost || a.tie - b.tie).map(({ id }) => id);
}

/** The cell of each entity after the step. `entities` must be in order of priority, highest first. */
export function planStep(floor: Floor, entities: readonly Position[], random: Random): CellId[] {
  const occupantOf = new Map(entities.map(({ cell }, entity) => [cell, entity]));
  const destinations = new Array<CellId>(entities.length);
  const reserved = new Set<CellId>();
  const reserve = (entity: number, cell: CellId): void => {
    destinations[entity] = cell;
    reserved.add(cell);
  };

  /** Gives the entity a destination. Returns false if every candidate failed, in which case the entity stays. */
  function plan(entity: number): boolean {
    const position = at(entities, entity);
    for (const cell of candidates(floor, position, random)) {
      const occupant = occupantOf.get(cell);
      const wouldSwap = occupant !== undefined && destinations[occupant] === position.cell;
      if (reserved.has(cell) || wouldSwap) continue;
      reserve(entity, cell);
      // An occupant with no destination inherits this entity's priority. If it cannot leave, it takes the reservation
      // over, and this entity backtracks to its next candidate.
      if (occupant === undefined || destinations[occupant] !== undefined || plan(occupant)) return true;
    }
    reserve(entity, position.cell);
    return false;
  }

  for (const entity of entities.keys()) if (destinations[entity] === undefined) plan(entity);
  return destinations;
}
