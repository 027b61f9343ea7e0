import { at } from '@cellflow/base';
import type { CellId, EntityParameters, Floor } from '@cellflow/geometry';
import { hasSquares, lookUpCell } from './cell-names.ts';
import { type InputLocation, type Problems, within } from './problems.ts';
import type { CellReference } from './schema.ts';

/** What is needed to resolve and check the parts of a scenario that refer to cells. */
export interface ResolveContext {
  readonly floor: Floor;
  readonly entities: EntityParameters;
  readonly problems: Problems;
}

export function nameOf({ floor }: Pick<ResolveContext, 'floor'>, id: CellId): string {
  return at(floor.cells, id).name;
}

export function resolveCell(
  reference: CellReference,
  location: InputLocation,
  { floor, problems }: ResolveContext,
): CellId | undefined {
  const found = lookUpCell(floor, reference);
  if (typeof found !== 'string') return found;
  problems.add(location, found);
  return undefined;
}

/** Resolves a list of cells. The result keeps their order, and maps each id to its location in the input. */
export function resolveCells(
  references: readonly CellReference[],
  location: InputLocation,
  context: ResolveContext,
): Map<CellId, InputLocation> {
  const cells = new Map<CellId, InputLocation>();
  const [x, y] = references;
  if (references.length === 2 && typeof x === 'number' && typeof y === 'number' && hasSquares(context.floor)) {
    context.problems.add(location, `this is a list of cells, so one cell needs two pairs of brackets: [[${x}, ${y}]].`);
    return cells;
  }
  references.forEach((reference, index) => {
    const here = within(location, index);
    const id = resolveCell(reference, here, context);
    if (id === undefined) return;
    if (cells.has(id)) context.problems.add(here, `cell ${nameOf(context, id)} is listed twice. Keep one.`);
    else cells.set(id, here);
  });
  return cells;
}
