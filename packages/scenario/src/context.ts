import { at } from '@cellflow/base';
import type { CellId, EntityParameters, Floor } from '@cellflow/geometry';
import { hasSquares, lookUpCell } from './cell-names.ts';
import { type Place, type Problems, within } from './problems.ts';
import type { CellReference } from './schema.ts';

/** What the parts of a scenario that name cells are checked against. */
export interface Context {
  readonly floor: Floor;
  readonly entities: EntityParameters;
  readonly problems: Problems;
}

export function nameOf({ floor }: Pick<Context, 'floor'>, id: CellId): string {
  return at(floor.cells, id).name;
}

export function resolveCell(reference: CellReference, place: Place, { floor, problems }: Context): CellId | undefined {
  const found = lookUpCell(floor, reference);
  if (typeof found !== 'string') return found;
  problems.add(place, found);
  return undefined;
}

/** The cells of a list, in its order, each with the place that names it. */
export function resolveCells(references: readonly CellReference[], place: Place, context: Context): Map<CellId, Place> {
  const cells = new Map<CellId, Place>();
  const [x, y] = references;
  if (references.length === 2 && typeof x === 'number' && typeof y === 'number' && hasSquares(context.floor)) {
    context.problems.add(place, `this is a list of cells, so one cell needs two pairs of brackets: [[${x}, ${y}]].`);
    return cells;
  }
  references.forEach((reference, index) => {
    const here = within(place, index);
    const id = resolveCell(reference, here, context);
    if (id === undefined) return;
    if (cells.has(id)) context.problems.add(here, `cell ${nameOf(context, id)} is listed twice. Keep one.`);
    else cells.set(id, here);
  });
  return cells;
}
