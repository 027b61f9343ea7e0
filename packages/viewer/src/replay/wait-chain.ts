import type { CellId } from '@cellflow/geometry';

/**
 * The cell, the cell that it waits for, the one that this waits for, and so on. `cycleStart` is the one of them that the
 * last waits for, if the waits form a cycle.
 */
export function followWaits(
  start: CellId,
  waitsFor: (cell: CellId) => CellId | null,
): { readonly cells: readonly CellId[]; readonly cycleStart: CellId | null } {
  const cells = new Set<CellId>();
  let cell: CellId | null = start;
  for (; cell !== null && !cells.has(cell); cell = waitsFor(cell)) cells.add(cell);
  return { cells: [...cells], cycleStart: cell };
}
