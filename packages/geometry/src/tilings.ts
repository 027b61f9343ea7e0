import { at } from '@cellflow/base';
import type { CellId, Floor, FloorCell, Neighbor } from './floor.ts';
import { floorOf } from './mode.ts';
import { refuseFlaws, tooSmall } from './partition-error.ts';
import { around, centroid, type Polygon } from './polygon.ts';
import { fitsDisc, measureShape } from './shape.ts';
import { add, distance, type Point, scale, TOLERANCE } from './vector.ts';

export const TILINGS = ['triangles', 'parallelograms', 'hexagons', 'snub'] as const;
export type TilingName = (typeof TILINGS)[number];

export interface TilingSize {
  readonly cols: number;
  readonly rows: number;
}

/** A few tiles that fill the plane when repeated along two vectors. */
interface Pattern {
  readonly tiles: readonly Polygon[];
  readonly across: Point;
  readonly down: Point;
  /** How many cells one of the user's columns adds to a row. */
  readonly tilesPerColumn: number;
  /** How many tiles each row starts earlier in the pattern than the row above, to keep the left edge upright. */
  readonly setback: number;
}

const ROOT_3 = Math.sqrt(3);

function patternOf(name: TilingName): Pattern {
  const point = (x: number, y: number): Point => ({ x, y });
  const plain = { tilesPerColumn: 1, setback: 0 };
  switch (name) {
    case 'triangles': {
      const height = ROOT_3 / 2;
      const tiles = [
        [point(0.5, 0), point(1, height), point(0, height)],
        [point(0.5, 0), point(1.5, 0), point(1, height)],
      ];
      return { ...plain, tiles, across: point(1, 0), down: point(0.5, height), setback: 1 };
    }
    case 'parallelograms': {
      const [across, down] = [point(2, 0), point(1, ROOT_3)];
      return { ...plain, tiles: [[point(0, 0), across, add(across, down), down]], across, down };
    }
    case 'hexagons': {
      const [middle, bottom] = [ROOT_3, 2 * ROOT_3];
      const tile = [point(1, 0), point(3, 0), point(4, middle), point(3, bottom), point(1, bottom), point(0, middle)];
      return { ...plain, tiles: [tile], across: point(3, middle), down: point(0, bottom) };
    }
    case 'snub': {
      const reach = 1 + ROOT_3;
      const [left, hub, wing] = [point(-1, ROOT_3), point(0, 2 * ROOT_3), point(-ROOT_3, 2 * ROOT_3 + 1)];
      const square = [left, hub, wing, point(-reach, reach)];
      const triangle = [hub, point(0, 2 * reach), wing];
      const mirrored = (tile: Polygon): Polygon => tile.map(({ x, y }) => point(0 - x, y)).reverse();
      const right = point(1, ROOT_3);
      const tiles = [
        [point(0, 0), right, left],
        [left, right, hub],
        square,
        mirrored(square),
        triangle,
        mirrored(triangle),
      ];
      return { ...plain, tiles, across: point(reach, reach), down: point(-reach, reach), tilesPerColumn: tiles.length };
    }
  }
}

/** A tile in the copy of the pattern that is some steps across and down. */
interface Slot {
  readonly tile: number;
  readonly across: number;
  readonly down: number;
}

function offsetOf(pattern: Pattern, slot: Slot): Point {
  return add(scale(pattern.across, slot.across), scale(pattern.down, slot.down));
}

/** For each tile and side, the slot beyond it, relative to the tile's own copy. */
function slotsBeyond(pattern: Pattern): Slot[][] {
  const steps = [-1, 0, 1];
  const slots = steps.flatMap((down) =>
    steps.flatMap((across) => pattern.tiles.map((_, tile) => ({ tile, across, down }))),
  );
  const hasSide = (slot: Slot, from: Point, to: Point): boolean => {
    const moved = at(pattern.tiles, slot.tile).map((vertex) => add(vertex, offsetOf(pattern, slot)));
    return moved.some((vertex, side) => distance(vertex, from) + distance(around(moved, side + 1), to) < TOLERANCE);
  };
  return pattern.tiles.map((tile) =>
    tile.map((vertex, side) => {
      const matches = slots.filter((slot) => hasSide(slot, around(tile, side + 1), vertex));
      return at(matches, 0);
    }),
  );
}

export function tilingCellCount(name: TilingName, { cols, rows }: TilingSize): number {
  return cols * rows * patternOf(name).tilesPerColumn;
}

/** A regular tiling, numbered row by row. Throws `PartitionError` if a disc of the radius does not fit its cells. */
export function tilingFloor(name: TilingName, { cols, rows }: TilingSize, radius: number): Floor {
  const pattern = patternOf(name);
  const period = pattern.tiles.length;
  const rowLength = cols * pattern.tilesPerColumn;
  const measured = pattern.tiles.map((tile) => measureShape(tile, radius));
  refuseFlaws(measured.flatMap((tile, id) => (id >= rowLength || fitsDisc(tile) ? [] : [tooSmall(id, radius)])));
  const centers = pattern.tiles.map(centroid);
  const beyond = slotsBeyond(pattern);

  const slotOf = (id: CellId): Slot => {
    const down = Math.floor(id / rowLength);
    const position = (id % rowLength) - down * pattern.setback;
    const across = Math.floor(position / period);
    return { tile: position - across * period, across, down };
  };
  const neighborsOf = (slot: Slot): Neighbor[] =>
    at(beyond, slot.tile)
      .flatMap((step, side) => {
        const row = slot.down + step.down;
        const position = (slot.across + step.across) * period + step.tile + row * pattern.setback;
        const present = row >= 0 && row < rows && position >= 0 && position < rowLength;
        return present ? { id: row * rowLength + position, side } : [];
      })
      .toSorted((a, b) => a.id - b.id);

  const cells = Array.from({ length: rowLength * rows }, (_, id): FloorCell => {
    const slot = slotOf(id);
    const center = add(at(centers, slot.tile), offsetOf(pattern, slot));
    return { name: String(id + 1), center, shape: at(measured, slot.tile).shape, neighbors: neighborsOf(slot) };
  });
  return floorOf(cells, radius);
}
