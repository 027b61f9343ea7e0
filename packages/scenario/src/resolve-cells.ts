import { at } from '@cellflow/base';
import {
  type CellId,
  connectedParts,
  distance,
  type EntityParameters,
  type Floor,
  sortedUnique,
} from '@cellflow/geometry';
import { hasSquares, lookUpCells, type NamedFloor } from './cell-names.ts';
import { formatValue } from './format-values.ts';
import type { PreparedLayout } from './prepared-layout.ts';
import { type InputLocation, type Problems, within } from './problems.ts';
import type { Scenario } from './scenario.ts';
import type { CellReference } from './schema.ts';

/** What is needed to resolve and check the parts of a scenario that refer to cells. */
export interface ResolveContext extends NamedFloor {
  readonly entities: EntityParameters;
  readonly problems: Problems;
}

export function nameOf({ floor }: Pick<ResolveContext, 'floor'>, id: CellId): string {
  return at(floor.cells, id).name;
}

/** The cells in ascending order, except that the one nearest to their mean comes first. */
function middleFirst(floor: Floor, found: readonly CellId[]): CellId[] {
  const cells = sortedUnique(found);
  const centers = cells.map((id) => at(floor.cells, id).center);
  const mean = (axis: 'x' | 'y'): number => centers.reduce((sum, center) => sum + center[axis], 0) / centers.length;
  const middle = { x: mean('x'), y: mean('y') };
  const distances = centers.map((center) => distance(center, middle));
  const nearest = distances.reduce((best, each, index) => (each < at(distances, best) ? index : best), 0);
  return cells.splice(nearest, 1).concat(cells);
}

/** A feature's cells are found when they are first asked for, since a file may name far more than a scenario uses. */
export function featuresOn(floor: Floor, { features }: PreparedLayout): Scenario['features'] {
  const once = (find: (floor: Floor) => CellId[]): (() => CellId[][]) => {
    let parts: CellId[][] | undefined;
    return () => (parts ??= connectedParts(floor, find(floor)).map((part) => middleFirst(floor, part)));
  };
  return features && new Map(Array.from(features, ([name, find]) => [name, once(find)]));
}

/**
 * The cells that a reference stands for. A feature stands for `all` its cells, or for the `middle` one of each of its
 * parts. If there are none, it adds a problem.
 */
export function resolveReference(
  reference: CellReference,
  location: InputLocation,
  context: ResolveContext,
  ofFeature: 'all' | 'middle' = 'all',
): CellId[] {
  const found = lookUpCells(context, reference, (text) => context.problems.warn(location, text));
  if (typeof found !== 'string') return found.flatMap((part) => (ofFeature === 'all' ? part : at(part, 0)));
  context.problems.add(location, found);
  return [];
}

/** Whether a list of cells is really the column and row of one square. */
export function isOneSquare(references: readonly CellReference[], { floor }: ResolveContext): boolean {
  return references.length === 2 && references.every((each) => typeof each === 'number') && hasSquares(floor);
}

/** Resolves a list of cells. The result keeps their order, and maps each id to its location in the input. */
export function resolveCells(
  references: readonly CellReference[],
  location: InputLocation,
  context: ResolveContext,
  ofFeature: 'all' | 'middle' = 'all',
): Map<CellId, InputLocation> {
  const cells = new Map<CellId, InputLocation>();
  if (isOneSquare(references, context)) {
    context.problems.add(
      location,
      `this is a list of cells, so one cell needs two pairs of brackets: [${formatValue(references)}].`,
    );
    return cells;
  }
  references.forEach((reference, index) => {
    const here = within(location, index);
    const ids = resolveReference(reference, here, context, ofFeature);
    for (const id of ids) {
      // Features may overlap.
      if (!cells.has(id)) cells.set(id, here);
      else if (ids.length === 1) context.problems.add(here, `cell ${nameOf(context, id)} is listed twice. Keep one.`);
    }
  });
  return cells;
}
