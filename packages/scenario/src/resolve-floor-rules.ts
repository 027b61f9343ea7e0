/** Resolves a floor's `oneWay`, `walls` and `zones`. */
import { at } from '@cellflow/base';
import { type CellId, isExit, type Step } from '@cellflow/geometry';
import type { FloorRules } from './prepared-layout.ts';
import { type InputLocation, within } from './problems.ts';
import { isOneSquare, nameOf, resolveCells, type ResolveContext, resolveReference } from './resolve-cells.ts';
import type { CellReference } from './schema.ts';

export interface ResolvedRules {
  readonly oneWay: readonly Step[];
  readonly walls: readonly Step[];
  readonly speeds: ReadonlyMap<CellId, number>;
}

interface LocatedStep {
  readonly step: Step;
  readonly location: InputLocation;
}

/** The steps along a chain. Between two features, there is one for every side that they share. */
function stepsAlong(chain: readonly CellReference[], location: InputLocation, context: ResolveContext): LocatedStep[] {
  if (isOneSquare(chain, context)) {
    context.problems.add(
      location,
      'this is one cell, where a list of neighbors belongs. Put each list in brackets of its own, as in [[[0, 0], [1, 0]]].',
    );
    return [];
  }
  const links = chain.map((reference, index) => resolveReference(reference, within(location, index), context));
  return links.flatMap((to, index) => {
    const from = links[index - 1] ?? [];
    if (from.length === 0 || to.length === 0) return [];
    const [here, ends] = [within(location, index), new Set(to)];
    const steps = from.flatMap((cell) =>
      at(context.floor.cells, cell).neighbors.flatMap(({ id }) =>
        ends.has(id) ? { step: [cell, id] as const, location: here } : [],
      ),
    );
    if (steps.length === 0) {
      const describe = (cells: readonly CellId[]): string =>
        `${cells.length > 1 ? 'the feature around ' : 'cell '}${nameOf(context, at(cells, 0))}`;
      context.problems.add(here, `${describe(to)} is no neighbor of ${describe(from)}. List every cell on the way.`);
    }
    return steps;
  });
}

function stepsUnder(key: 'oneWay' | 'walls', rules: readonly FloorRules[], context: ResolveContext): LocatedStep[] {
  return rules.flatMap((each) =>
    each[key].flatMap((chain, index) => stepsAlong(chain, within(each.location, key, index), context)),
  );
}

/** Two opposite steps would make a wall, which is more likely a mistake than meant. */
function checkDirections(steps: readonly LocatedStep[], context: ResolveContext): void {
  const { cells } = context.floor;
  const earlier = new Set<number>();
  for (const {
    step: [from, to],
    location,
  } of steps) {
    const isAgainstArrow = at(cells, from).neighbors.some((neighbor) => neighbor.id === to && !isExit(neighbor));
    if (isAgainstArrow || earlier.has(to * cells.length + from)) {
      context.problems.add(
        location,
        `the side from ${nameOf(context, from)} to ${nameOf(context, to)} is one-way in the other direction too, so nothing could cross it. Keep one direction, or list the pair under walls.`,
      );
    }
    earlier.add(from * cells.length + to);
  }
}

export function checkSpeed(
  speed: number,
  location: InputLocation,
  { entities: { radius }, problems }: Pick<ResolveContext, 'entities' | 'problems'>,
): void {
  if (speed > radius)
    problems.add(location, `the speed ${speed} is more than the radius ${radius}. Set speed to ${radius} or less.`);
}

function resolveZones(rules: readonly FloorRules[], context: ResolveContext): Map<CellId, number> {
  const speeds = new Map<CellId, number>();
  for (const { zones, location } of rules) {
    zones.forEach(({ cells, speed }, index) => {
      checkSpeed(speed, within(location, 'zones', index, 'speed'), context);
      for (const [cell, here] of resolveCells(cells, within(location, 'zones', index, 'cells'), context)) {
        const other = speeds.get(cell) ?? speed;
        if (other !== speed)
          context.problems.add(
            here,
            `cell ${nameOf(context, cell)} is also in a zone of speed ${other}. Keep it in one.`,
          );
        speeds.set(cell, speed);
      }
    });
  }
  return new Map([...speeds].sort(([a], [b]) => a - b));
}

export function resolveFloorRules(rules: readonly FloorRules[], context: ResolveContext): ResolvedRules {
  const oneWay = stepsUnder('oneWay', rules, context);
  checkDirections(oneWay, context);
  const walls = stepsUnder('walls', rules, context);
  return {
    oneWay: oneWay.map(({ step }) => step),
    walls: walls.map(({ step }) => step),
    speeds: resolveZones(rules, context),
  };
}
