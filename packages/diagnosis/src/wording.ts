import { at } from '@cellflow/base';
import type { CellId } from '@cellflow/geometry';
import { formatFirstFew, type Scenario } from '@cellflow/scenario';

const MAX_LISTED = 8;

export const firstFew = (items: readonly string[]): string => formatFirstFew(items, MAX_LISTED);

export const cellName = ({ floor }: Scenario, cell: CellId): string => at(floor.cells, cell).name;

export const colorName = ({ colors }: Scenario, color: number | null): string => at(colors, color ?? -1).name;

export function cellNames(scenario: Scenario, cells: readonly CellId[]): string {
  return firstFew(cells.map((cell) => cellName(scenario, cell)));
}

/** Such as "3-3 is down". Empty if there are no cells. */
export function cellsAre(scenario: Scenario, cells: readonly CellId[], state: string): string {
  return cells.length === 0 ? '' : `${cellNames(scenario, cells)} ${cells.length === 1 ? 'is' : 'are'} ${state}`;
}
