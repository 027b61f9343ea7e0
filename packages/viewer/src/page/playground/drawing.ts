/** A floor of squares that is being drawn. Unlike a scenario it may be incomplete, as with a color that has no target yet. */
import type { Point } from '../../api.ts';
import type { ScenarioDocument } from '../../playground-api.ts';

/** The editor has a button for each square, and a larger floor would make them too small to hit. */
export const MAX_SIDE = 40;
const COLOR_NAMES = ['blue', 'red', 'green', 'purple', 'yellow', 'pink', 'gray', 'orange', 'cyan'] as const;
export const MAX_DRAWN_COLORS = COLOR_NAMES.length;

type DrawnColor = ScenarioDocument['colors'][number];
export type Role = 'sources' | 'targets';

export interface Drawing {
  readonly cols: number;
  readonly rows: number;
  /** By the name of the square. Those beyond the edges are kept, so that shrinking the floor can be undone. */
  readonly walls: ReadonlySet<string>;
  readonly colors: readonly DrawnColor[];
  /** The scenario that it began as, whose other settings stay. */
  readonly base: Partial<ScenarioDocument>;
}

export const squareName = (x: number, y: number): string => `${x}-${y}`;

const newColor = (name: string): DrawnColor => ({ name, sources: [], targets: [] });

export const blankDrawing = (): Drawing => ({
  cols: 8,
  rows: 8,
  walls: new Set(),
  colors: [newColor('blue')],
  base: {},
});

/** Some scenarios draw their walls as cells that are dead from the first round on. */
function alwaysDead({ faults = [], colors }: ScenarioDocument): string[] {
  const kept = new Set(
    [...faults.map(({ recover }) => recover), ...colors.flatMap(({ sources, targets }) => [sources, targets])].flat(),
  );
  return faults.flatMap(({ round, fail }) => (round === 1 ? fail.filter((cell) => !kept.has(cell)) : []));
}

/** The squares on the straight way from one to another, after the first. A fast drag reports only some of them. */
export function squaresBetween([fromX, fromY]: Point, [toX, toY]: Point): string[] {
  const steps = Math.max(Math.abs(toX - fromX), Math.abs(toY - fromY));
  const at = (from: number, to: number, step: number): number => Math.round(from + ((to - from) * step) / steps);
  return Array.from({ length: steps }, (_, index) => squareName(at(fromX, toX, index + 1), at(fromY, toY, index + 1)));
}

/** Null unless the floor is of squares, and small enough for the editor. */
export function drawingOf(document: ScenarioDocument): Drawing | null {
  const { squares, map } = document.layout;
  const lines = map?.split('\n') ?? [];
  const { cols, rows } = squares ?? { cols: lines[0]?.length ?? 0, rows: lines.length };
  if (rows === 0 || Math.max(cols, rows) > MAX_SIDE) return null;
  const walls = lines.flatMap((line, y) =>
    Array.from(line).flatMap((square, x) => (square === '#' ? squareName(x, y) : [])),
  );
  return { cols, rows, walls: new Set([...walls, ...alwaysDead(document)]), colors: document.colors, base: document };
}

export function withNewColor(drawing: Drawing): Drawing {
  const name = COLOR_NAMES.find((each) => drawing.colors.every((color) => color.name !== each));
  return name ? { ...drawing, colors: [...drawing.colors, newColor(name)] } : drawing;
}

const without = (squares: readonly string[], square: string): string[] => squares.filter((each) => each !== square);

function withoutRoles(color: DrawnColor, square: string): DrawnColor {
  return { ...color, sources: without(color.sources, square), targets: without(color.targets, square) };
}

/** Makes the square a wall or a plain cell. Either way it is no source or target any more. */
export function withSquare(drawing: Drawing, square: string, isWall: boolean): Drawing {
  const walls = new Set([...without([...drawing.walls], square), ...(isWall ? [square] : [])]);
  return { ...drawing, walls, colors: drawing.colors.map((color) => withoutRoles(color, square)) };
}

/** Gives the square a role for one color, or takes it away. */
export function withRole(drawing: Drawing, square: string, index: number, role: Role, hasRole: boolean): Drawing {
  const colors = drawing.colors.map((color, each) => {
    if (each !== index) return color;
    const cleared = withoutRoles(color, square);
    return hasRole ? { ...cleared, [role]: [...cleared[role], square] } : cleared;
  });
  return { ...drawing, colors, walls: new Set(without([...drawing.walls], square)) };
}

/** The scenario, without the faults that were planned for the earlier floor. Throws if a color is half drawn. */
export function documentOf({ cols, rows, walls, colors, base }: Drawing): ScenarioDocument {
  const names = Array.from({ length: rows }, (_, y) => Array.from({ length: cols }, (_, x) => squareName(x, y)));
  const cells = new Set(names.flat().filter((square) => !walls.has(square)));
  const onFloor = (squares: readonly string[]): string[] => squares.filter((square) => cells.has(square));
  const drawn = colors
    .map((color) => ({ ...color, sources: onFloor(color.sources), targets: onFloor(color.targets) }))
    .filter(({ sources, targets }) => sources.length + targets.length > 0);
  if (drawn.length === 0) throw new Error('There is no traffic yet. Draw a source and a target.');
  for (const { name, sources, targets } of drawn) {
    const missing = sources.length === 0 ? 'source' : targets.length === 0 && 'target';
    if (missing) throw new Error(`The color ${name} has no ${missing}. Draw one, or erase the color's other squares.`);
  }
  const map = names.map((row) => row.map((square) => (cells.has(square) ? '.' : '#')).join('')).join('\n');
  const initial = base.initial?.filter(
    ({ color, cell }) => cells.has(cell) && drawn.some(({ name }) => name === color),
  );
  return { ...base, layout: { map }, colors: drawn, initial: initial ?? [], faults: [], schedule: [] };
}
