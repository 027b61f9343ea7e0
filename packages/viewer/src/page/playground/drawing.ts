/** A floor of squares that is being drawn. Unlike a scenario it may be incomplete, as with a color that has no target yet. */
import type { Point } from '../../api.ts';
import type { ScenarioDocument } from '../../playground-api.ts';

/** The editor has a button for each square, and a larger floor would make them too small to hit. */
export const MAX_SIDE = 40;
const COLOR_NAMES = ['blue', 'red', 'green', 'purple', 'yellow', 'pink', 'gray', 'orange', 'cyan'] as const;
export const MAX_DRAWN_COLORS = COLOR_NAMES.length;

export type DrawnColor = ScenarioDocument['colors'][number];
export type Role = 'sources' | 'targets';

export const ARROWS = { '>': 'right', v: 'down', '<': 'left', '^': 'up' } as const;
export type Arrow = keyof typeof ARROWS;
const isArrow = (mark: string): mark is Arrow => mark in ARROWS;

/** The side between two squares. Nothing crosses it backward, or at all if it is a wall. */
export interface Side {
  readonly from: string;
  readonly to: string;
  readonly isWall: boolean;
}

export interface Drawing {
  readonly cols: number;
  readonly rows: number;
  /** By the name of the square. Those beyond the edges are kept, so that shrinking the floor can be undone. */
  readonly walls: ReadonlySet<string>;
  readonly arrows: ReadonlyMap<string, Arrow>;
  readonly speeds: ReadonlyMap<string, number>;
  /** Those of the scenario's `oneWay` and `walls`. They can be erased, and arrows take their place. */
  readonly sides: readonly Side[];
  readonly colors: readonly DrawnColor[];
  readonly demand: ScenarioDocument['demand'];
  /** The scenario that it began as, whose other settings stay. */
  readonly base: Partial<ScenarioDocument>;
}

export const squareName = (x: number, y: number): string => `${x}-${y}`;

const newColor = (name: string): DrawnColor => ({ name, sources: [], targets: [] });

export const blankDrawing = (): Drawing => ({
  cols: 8,
  rows: 8,
  walls: new Set(),
  arrows: new Map(),
  speeds: new Map(),
  sides: [],
  demand: undefined,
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

function sidesAlong(chains: ScenarioDocument['oneWay'] = [], isWall: boolean): Side[] {
  return chains.flatMap((chain) => chain.slice(1).map((to, index) => ({ from: chain[index] ?? '', to, isWall })));
}

/** Null unless the floor is of squares, drawn with row 0 at the top, and small enough for the editor. */
export function drawingOf(document: ScenarioDocument): Drawing | null {
  const { squares, map, yUp } = document.layout;
  const lines = map?.split('\n') ?? [];
  const { cols, rows } = squares ?? { cols: lines[0]?.length ?? 0, rows: lines.length };
  if (rows === 0 || yUp || Math.max(cols, rows) > MAX_SIDE) return null;
  const marks = lines.flatMap((line, y) => Array.from(line, (mark, x) => ({ square: squareName(x, y), mark })));
  const { oneWay, walls, zones = [], colors, demand } = document;
  return {
    cols,
    rows,
    walls: new Set([...marks.flatMap(({ square, mark }) => (mark === '#' ? square : [])), ...alwaysDead(document)]),
    arrows: new Map(marks.flatMap(({ square, mark }) => (isArrow(mark) ? [[square, mark]] : []))),
    speeds: new Map(zones.flatMap(({ cells, speed }) => cells.map((square) => [square, speed]))),
    sides: [...sidesAlong(oneWay, false), ...sidesAlong(walls, true)],
    colors,
    demand,
    base: document,
  };
}

export function withNewColor(drawing: Drawing): Drawing {
  const name = COLOR_NAMES.find((each) => drawing.colors.every((color) => color.name !== each));
  return name ? { ...drawing, colors: [...drawing.colors, newColor(name)] } : drawing;
}

const without = (squares: readonly string[], square: string): string[] => squares.filter((each) => each !== square);

function withoutRoles(color: DrawnColor, square: string): DrawnColor {
  return { ...color, sources: without(color.sources, square), targets: without(color.targets, square) };
}

function withEntry<Value>(map: ReadonlyMap<string, Value>, square: string, value: Value | null): Map<string, Value> {
  const changed = new Map(map);
  if (value === null) changed.delete(square);
  else changed.set(square, value);
  return changed;
}

const asCell = (drawing: Drawing, square: string): Drawing => ({
  ...drawing,
  walls: new Set(without([...drawing.walls], square)),
});

/** Gives the square an arrow, or none. Either way its sides have no other rule any more. */
export function withArrow(drawing: Drawing, square: string, arrow: Arrow | null): Drawing {
  const sides = drawing.sides.filter(({ from, to }) => from !== square && to !== square);
  return { ...asCell(drawing, square), arrows: withEntry(drawing.arrows, square, arrow), sides };
}

export function withSpeed(drawing: Drawing, square: string, speed: number | null): Drawing {
  return { ...asCell(drawing, square), speeds: withEntry(drawing.speeds, square, speed) };
}

/** Makes the square a wall or a plain cell. Either way it loses its roles, its arrow and its speed. */
export function withSquare(drawing: Drawing, square: string, isWall: boolean): Drawing {
  const plain = withSpeed(withArrow(drawing, square, null), square, null);
  const walls = new Set([...plain.walls, ...(isWall ? [square] : [])]);
  return { ...plain, walls, colors: drawing.colors.map((color) => withoutRoles(color, square)) };
}

/** Gives the square a role for one color, or takes it away. */
export function withRole(drawing: Drawing, square: string, index: number, role: Role, hasRole: boolean): Drawing {
  const colors = drawing.colors.map((color, each) => {
    if (each !== index) return color;
    const cleared = withoutRoles(color, square);
    return hasRole ? { ...cleared, [role]: [...cleared[role], square] } : cleared;
  });
  return { ...asCell(drawing, square), colors };
}

/** The scenario, without the faults that were planned for the earlier floor. Throws if a color is half drawn. */
export function documentOf({
  cols,
  rows,
  walls,
  arrows,
  speeds,
  sides,
  colors,
  demand,
  base,
}: Drawing): ScenarioDocument {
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
  const map = names
    .map((row) => row.map((square) => (cells.has(square) ? (arrows.get(square) ?? '.') : '#')).join(''))
    .join('\n');
  const initial = base.initial?.filter(
    ({ color, cell }) => cells.has(cell) && drawn.some(({ name }) => name === color),
  );
  const pairs = (isWall: boolean): string[][] =>
    sides.flatMap((side) =>
      side.isWall === isWall && cells.has(side.from) && cells.has(side.to) ? [[side.from, side.to]] : [],
    );
  const zones = [...speeds].flatMap(([square, speed]) => (cells.has(square) ? { cells: [square], speed } : []));
  const layout = { map, tile: base.layout?.tile, origin: base.layout?.origin };
  return {
    ...base,
    layout,
    oneWay: pairs(false),
    walls: pairs(true),
    zones,
    demand,
    colors: drawn,
    initial: initial ?? [],
    faults: [],
    schedule: [],
  };
}
