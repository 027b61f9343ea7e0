/** Finds cells by the names that users give them. */
import { at } from '@cellflow/base';
import type { CellId, Floor } from '@cellflow/geometry';
import { formatValue } from './format-values.ts';
import { rejectInput } from './problems.ts';
import type { Scenario } from './scenario.ts';
import type { CellReference } from './schema.ts';

const COLUMN_AND_ROW = /^[[(]?\s*(-?\d+)\s*[-,]\s*(-?\d+)\s*[\])]?$/;

/** Only the cells of a floor of squares have names of the form `x-y`. */
export function hasSquares({ cells }: Floor): boolean {
  return at(cells, 0).name.includes('-');
}

/** Squares are numbered row by row, so a binary search finds one without building an index. */
function squareAt({ cells }: Floor, x: number, y: number): CellId | undefined {
  let [low, high] = [0, cells.length - 1];
  while (low <= high) {
    const middle = (low + high) >>> 1;
    const { center } = at(cells, middle);
    const order = Math.floor(center.y) - y || Math.floor(center.x) - x;
    if (order === 0) return middle;
    if (order < 0) low = middle + 1;
    else high = middle - 1;
  }
  return undefined;
}

function explainMissingSquare(floor: Floor, x: number, y: number): string {
  const lastColumn = floor.cells.reduce((max, { center }) => Math.max(max, Math.floor(center.x)), 0);
  const lastRow = Math.floor(at(floor.cells, floor.cells.length - 1).center.y);
  const cause =
    x < 0 || y < 0 || x > lastColumn || y > lastRow
      ? `is off the floor, whose cells reach column ${lastColumn} and row ${lastRow}`
      : 'is a wall';
  const hint = squareAt(floor, y, x) === undefined ? ', from 0 at the top left.' : `; did you mean [${y}, ${x}]?`;
  return `[${x}, ${y}] ${cause}. Cells are [column, row]${hint}`;
}

function parseName(name: string): CellReference {
  const pair = COLUMN_AND_ROW.exec(name);
  if (pair) return [Number(pair[1]), Number(pair[2])];
  return /^\d+$/.test(name) ? Number(name) : name;
}

/** Returns the cell's id, or an error message if there is no such cell. */
export function lookUpCell(floor: Floor, reference: CellReference): CellId | string {
  const cell = typeof reference === 'string' ? parseName(reference.trim()) : reference;
  if (hasSquares(floor)) {
    if (Array.isArray(cell)) return squareAt(floor, ...cell) ?? explainMissingSquare(floor, ...cell);
    return `${formatValue(cell)} is not a cell. On squares a cell is [column, row], or a name such as ${at(floor.cells, 0).name}.`;
  }
  if (typeof cell === 'number' && cell >= 1 && cell <= floor.cells.length) return cell - 1;
  return `${formatValue(cell)} is not a cell. On this layout a cell is a number from 1 to ${floor.cells.length}.`;
}

/** Finds a cell by name: `3-4` or `3,4` on squares, `17` on other layouts. Throws `InputError` if there is none. */
export function findCell({ floor }: Pick<Scenario, 'floor'>, text: string): CellId {
  const found = lookUpCell(floor, text);
  return typeof found === 'string' ? rejectInput({}, found) : found;
}
