import { at } from '@cellflow/base';
import { floorOf } from './capacity-mode.ts';
import type { CellId, Floor, FloorCell, Neighbor } from './floor.ts';
import { throwIfFlaws, tooSmallFlaw } from './partition-error.ts';
import { atCyclic, centroid, type Polygon } from './polygon.ts';
import { fitsDisc, measureShape } from './shape.ts';
import { add, distance, type Point, scale, TOLERANCE } from './vector.ts';

export const TILINGS = ['triangles', 'parallelograms', 'hexagons', 'snub'] as const;
export type TilingName = (typeof TILINGS)[number];

export interface TilingSize {
  readonly cols: number;
  readonly rows: number;
}

/** A set of tiles that fills the plane when it is repeated along two vectors. */
interface Pattern {
  readonly tiles: readonly Polygon[];
  readonly across: Point;
  readonly down: Point;
  /** The number of cells that each of the scenario's `cols` adds to a row. */
  readonly tilesPerColumn: number;
  /** Each row starts this many tiles earlier in the pattern than the row above, which keeps the left edge vertical. */
  readonly rowShift: number;
}

const ROOT_3 = Math.sqrt(3);

function patternOf(name: TilingName): Pattern {
  const point = (x: number, y: number): Point => ({ x, y });
  const defaults = { tilesPerColumn: 1, rowShift: 0 };
  switch (name) {
    case 'triangles': {
      const height = ROOT_3 / 2;
      const tiles = [
        [point(0.5, 0), point(1, height), point(0, height)],
        [point(0.5, 0), point(1.5, 0), point(1, height)],
      ];
      return { ...defaults, tiles, across: point(1, 0), down: point(0.5, height), rowShift: 1 };
    }
    case 'parallelograms': {
      const [across, down] = [point(2, 0), point(1, ROOT_3)];
      return { ...defaults, tiles: [[point(0, 0), across, add(across, down), down]], across, down };
    }
    case 'hexagons': {
      const [middle, bottom] = [ROOT_3, 2 * ROOT_3];
      const tile = [point(1, 0), point(3, 0), point(4, middle), point(3, bottom), point(1, bottom), point(0, middle)];
      return { ...defaults, tiles: [tile], across: point(3, middle), down: point(0, bottom) };
    }
    case 'snub': {
      const step = 1 + ROOT_3;
      const [left, bottom, lowerLeft] = [point(-1, ROOT_3), point(0, 2 * ROOT_3), point(-ROOT_3, 2 * ROOT_3 + 1)];
      const square = [left, bottom, lowerLeft, point(-step, step)];
      const triangle = [bottom, point(0, 2 * step), lowerLeft];
      const mirrored = (tile: Polygon): Polygon => tile.map(({ x, y }) => point(0 - x, y)).reverse();
      const right = point(1, ROOT_3);
      const tiles = [
        [point(0, 0), right, left],
        [left, right, bottom],
        square,
        mirrored(square),
        triangle,
        mirrored(triangle),
      ];
      return { ...defaults, tiles, across: point(step, step), down: point(-step, step), tilesPerColumn: tiles.length };
    }
  }
}

/** Identifies a tile in the plane: its index in the pattern, and how many steps across and down that copy lies. */
interface TilePosition {
  readonly tile: number;
  readonly across: number;
  readonly down: number;
}

function offsetOf(pattern: Pattern, position: TilePosition): Point {
  return add(scale(pattern.across, position.across), scale(pattern.down, position.down));
}

/** Indexed by tile and then by side: the position of the adjacent tile, relative to this tile's copy of the pattern. */
function adjacentPositions(pattern: Pattern): TilePosition[][] {
  const steps = [-1, 0, 1];
  const positions = steps.flatMap((down) =>
    steps.flatMap((across) => pattern.tiles.map((_, tile) => ({ tile, across, down }))),
  );
  const hasSide = (position: TilePosition, from: Point, to: Point): boolean => {
    const moved = at(pattern.tiles, position.tile).map((vertex) => add(vertex, offsetOf(pattern, position)));
    return moved.some((vertex, side) => distance(vertex, from) + distance(atCyclic(moved, side + 1), to) < TOLERANCE);
  };
  return pattern.tiles.map((tile) =>
    tile.map((vertex, side) => {
      const matches = positions.filter((position) => hasSide(position, atCyclic(tile, side + 1), vertex));
      return at(matches, 0);
    }),
  );
}

export function tilingCellCount(name: TilingName, { cols, rows }: TilingSize): number {
  return cols * rows * patternOf(name).tilesPerColumn;
}

/**
 * Builds a regular tiling, numbered row by row. Throws `PartitionError` if a disc of the radius does not fit a cell.
 */
export function tilingFloor(name: TilingName, { cols, rows }: TilingSize, radius: number): Floor {
  const pattern = patternOf(name);
  const period = pattern.tiles.length;
  const rowLength = cols * pattern.tilesPerColumn;
  const measured = pattern.tiles.map((tile) => measureShape(tile, radius));
  throwIfFlaws(measured.flatMap((tile, id) => (id >= rowLength || fitsDisc(tile) ? [] : [tooSmallFlaw(id, radius)])));
  const centers = pattern.tiles.map(centroid);
  const adjacent = adjacentPositions(pattern);

  const positionOf = (id: CellId): TilePosition => {
    const down = Math.floor(id / rowLength);
    const indexInRow = (id % rowLength) - down * pattern.rowShift;
    const across = Math.floor(indexInRow / period);
    return { tile: indexInRow - across * period, across, down };
  };
  const neighborsOf = (position: TilePosition): Neighbor[] =>
    at(adjacent, position.tile)
      .flatMap((step, side) => {
        const row = position.down + step.down;
        const indexInRow = (position.across + step.across) * period + step.tile + row * pattern.rowShift;
        const present = row >= 0 && row < rows && indexInRow >= 0 && indexInRow < rowLength;
        return present ? { id: row * rowLength + indexInRow, side } : [];
      })
      .toSorted((a, b) => a.id - b.id);

  const cells = Array.from({ length: rowLength * rows }, (_, id): FloorCell => {
    const position = positionOf(id);
    const center = add(at(centers, position.tile), offsetOf(pattern, position));
    return { name: String(id + 1), center, shape: at(measured, position.tile).shape, neighbors: neighborsOf(position) };
  });
  return floorOf(cells, radius);
}
