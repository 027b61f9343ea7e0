/** Finds cells by the names that users give them. */
import { at } from '@cellflow/base';
import { cellAtPoint, type CellId, type Floor, type FloorCell } from '@cellflow/geometry';
import { closestMatch, formatFirstFew, formatValue, quote } from './format-values.ts';
import { rejectInput } from './problems.ts';
import type { Scenario } from './scenario.ts';
import type { CellReference, Coordinates } from './schema.ts';

const MAX_LISTED_FEATURES = 12;
type PlainReference = Coordinates | number | string;

/** A floor, and the other ways in which its cells can be named. */
export interface NamedFloor extends Pick<Scenario, 'floor' | 'features'> {
  /** Converts a point that the user gives to the floor's coordinates. */
  readonly project?: ((point: Coordinates) => Coordinates) | undefined;
}

const COLUMN_AND_ROW = /^[[(]?\s*(-?\d+)\s*[-,]\s*(-?\d+)\s*[\])]?$/;

/** Only the cells of a floor of squares have names of the form `x-y`. */
export function hasSquares({ cells }: Floor): boolean {
  return at(cells, 0).name.includes('-');
}

/** The column and row of a square. */
export function coordinatesOf({ name }: FloorCell): Coordinates {
  const dash = name.indexOf('-');
  return [Number(name.slice(0, dash)), Number(name.slice(dash + 1))];
}

/** Squares are numbered row by row, so a binary search finds one without building an index. */
export function squareAt({ cells }: Floor, x: number, y: number): CellId | undefined {
  let [low, high] = [0, cells.length - 1];
  while (low <= high) {
    const middle = (low + high) >>> 1;
    const [column, row] = coordinatesOf(at(cells, middle));
    const order = row - y || column - x;
    if (order === 0) return middle;
    if (order < 0) low = middle + 1;
    else high = middle - 1;
  }
  return undefined;
}

function explainMissingSquare(floor: Floor, x: number, y: number): string {
  const lastColumn = floor.cells.reduce((max, cell) => Math.max(max, coordinatesOf(cell)[0]), 0);
  const [, lastRow] = coordinatesOf(at(floor.cells, floor.cells.length - 1));
  const cause =
    x < 0 || y < 0 || x > lastColumn || y > lastRow
      ? `is off the floor, whose cells reach column ${lastColumn} and row ${lastRow}`
      : 'is a wall';
  const hint = squareAt(floor, y, x) === undefined ? ', from 0 at the top left.' : `; did you mean [${y}, ${x}]?`;
  return `[${x}, ${y}] ${cause}. Cells are [column, row]${hint}`;
}

function parseName(name: string): PlainReference {
  const pair = COLUMN_AND_ROW.exec(name);
  if (pair) return [Number(pair[1]), Number(pair[2])];
  return /^\d+$/.test(name) ? Number(name) : name;
}

/** Returns the cell's id, or an error message if there is no such cell. */
function lookUpCell(floor: Floor, reference: PlainReference): CellId | string {
  const cell = typeof reference === 'string' ? parseName(reference.trim()) : reference;
  if (hasSquares(floor)) {
    if (Array.isArray(cell)) return squareAt(floor, ...cell) ?? explainMissingSquare(floor, ...cell);
    return `${formatValue(cell)} is not a cell. On squares a cell is [column, row], or a name such as ${at(floor.cells, 0).name}.`;
  }
  if (typeof cell === 'number' && cell >= 1 && cell <= floor.cells.length) return cell - 1;
  return `${formatValue(cell)} is not a cell. On this layout a cell is a number from 1 to ${floor.cells.length}.`;
}

/** The name that the text is, or else the only one that differs from it just in letter case and surrounding spaces. */
export function matchName(text: string, names: ReadonlyMap<string, unknown>): string | undefined {
  if (names.has(text)) return text;
  const plain = (name: string): string => name.trim().toLowerCase().normalize();
  const matches = [...names.keys()].filter((name) => plain(name) === plain(text));
  return matches.length === 1 ? matches[0] : undefined;
}

function lookUpPoint({ floor, project }: NamedFloor, point: Coordinates): CellId | string {
  const [x, y] = project?.(point) ?? point;
  const hint = project ? 'With lonlat, a point is [longitude, latitude].' : '`validate --svg` draws the floor.';
  return cellAtPoint(floor, { x, y }) ?? `no cell covers the point ${formatValue(point)}. ${hint}`;
}

function suggestFeature(text: string, features: Scenario['features']): string {
  if (!features) return '';
  const names = [...features.keys()];
  const suggestion = closestMatch(text, names);
  return suggestion === undefined
    ? ` The features are ${formatFirstFew(names.map(quote), MAX_LISTED_FEATURES)}.`
    : ` Did you mean the feature ${quote(suggestion)}?`;
}

/**
 * Returns the cells that the reference stands for, or an error message if there are none. Only a feature has several, in
 * the form of `Scenario.features`. A cell's own name or number goes before that of a feature, with a warning.
 */
export function lookUpCells(
  named: NamedFloor,
  reference: CellReference,
  warn: (text: string) => void,
): readonly (readonly CellId[])[] | string {
  const { floor, features } = named;
  if (typeof reference === 'object') {
    const found = Array.isArray(reference) ? lookUpCell(floor, reference) : lookUpPoint(named, reference.at);
    return typeof found === 'string' ? found : [[found]];
  }
  const [found, text] = [lookUpCell(floor, reference), String(reference)];
  if (typeof found !== 'string') {
    if (
      features
        ?.get(text)?.()
        .flat()
        .some((cell) => cell !== found)
    )
      warn(
        `${quote(text)} names both a cell and another feature, and is taken as the cell. Rename the feature, or give a point.`,
      );
    return [[found]];
  }
  const parts = features?.get(matchName(text, features) ?? text)?.();
  if (!parts) return found + suggestFeature(text, features);
  return parts.length > 0
    ? parts
    : `the feature ${quote(text)} has no cell, since it covers the center of none. Use a smaller tile, or name the rooms beside it.`;
}

/** Finds a cell by name: `3-4` or `3,4` on squares, `17` on other layouts. Throws `InputError` if there is none. */
export function findCell({ floor }: Pick<Scenario, 'floor'>, text: string): CellId {
  const found = lookUpCell(floor, text);
  return typeof found === 'string' ? rejectInput({}, found) : found;
}
