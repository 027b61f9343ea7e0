/** Runs a scenario's flows under PIBT, as endless flows with one entity a cell. */
import { at } from '@cellflow/base';
import { type CellId, hopsTo, UNREACHABLE } from '@cellflow/geometry';
import type { Random } from '@cellflow/random';
import type { Scenario } from '@cellflow/scenario';
import { checkStep } from './check-step.ts';
import type { Costs } from './guidance.ts';
import { planStep, type Position } from './plan-step.ts';

interface Source {
  readonly cell: CellId;
  readonly color: number;
  /** The source places an entity only while it has fewer than this many on the floor. */
  readonly limit: number;
  onFloor: number;
}

interface Entity extends Position {
  readonly source: Source;
}

export interface RunSettings {
  /** Indexed by color. */
  readonly costs: readonly Costs[];
  /** How many entities a source may have on the floor, for each hop of its shortest route. */
  readonly load: number;
  readonly steps: number;
  readonly random: Random;
}

function sourcesWithRoutes({ floor, colors }: Scenario, load: number): Source[] {
  return colors.flatMap(({ sources, targets }, color) => {
    const hops = hopsTo(floor, targets);
    return sources
      .filter((cell) => hops[cell] !== UNREACHABLE)
      .map((cell) => ({ cell, color, limit: Math.max(1, load * at(hops, cell)), onFloor: 0 }));
  });
}

/** Returns how many entities each color delivered. An older entity has the higher priority. */
export function runFlows(scenario: Scenario, { costs, load, steps, random }: RunSettings): number[] {
  const { floor, colors } = scenario;
  const sources = sourcesWithRoutes(scenario, load);
  const delivered = colors.map(() => 0);
  let entities: Entity[] = [];
  for (let step = 0; step < steps; step++) {
    const occupied = new Set(entities.map(({ cell }) => cell));
    for (const source of sources) {
      if (occupied.has(source.cell) || source.onFloor >= source.limit) continue;
      occupied.add(source.cell);
      source.onFloor++;
      entities.push({ cell: source.cell, costs: at(costs, source.color), source });
    }

    const before = entities.map(({ cell }) => cell);
    const after = planStep(floor, entities, random);
    checkStep(floor, before, after);

    const remaining: Entity[] = [];
    entities.forEach((entity, index) => {
      const { source } = entity;
      const cell = at(after, index);
      if (at(colors, source.color).targets.includes(cell)) {
        delivered[source.color] = at(delivered, source.color) + 1;
        source.onFloor--;
      } else {
        remaining.push({ cell, costs: entity.costs, source });
      }
    });
    entities = remaining;
  }
  return delivered;
}
