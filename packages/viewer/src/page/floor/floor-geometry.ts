import type { FloorPlan, Point } from '../../api.ts';

/** Where a cell holds one entity, a larger disc can cover no other. It is then drawn at least at this share of `unit`. */
const MIN_ENTITY_SHARE = 0.34;

/** The geometry of one cell. */
export interface Tile {
  readonly name: string;
  readonly x: number;
  readonly y: number;
  /** Relative to the centroid. */
  readonly corners: readonly Point[];
  /** The distance from the centroid to the nearest side. A mark within this radius stays inside the cell. */
  readonly innerRadius: number;
  /** The distance from the centroid to the farthest corner. */
  readonly outerRadius: number;
  readonly neighbors: readonly number[];
}

export interface OneWaySide {
  readonly middle: { readonly x: number; readonly y: number };
  /** The unit vector in which entities may cross. */
  readonly normal: Point;
  readonly halfLength: number;
  readonly isWall: boolean;
}

export interface Bounds {
  readonly left: number;
  readonly top: number;
  readonly right: number;
  readonly bottom: number;
}

/** The signed distance from a point to the line through each side of a polygon. */
function sideDistances(corners: readonly Point[], x: number, y: number): number[] {
  return corners.map(([fromX, fromY], index) => {
    const [toX, toY] = corners[(index + 1) % corners.length] ?? [fromX, fromY];
    return ((toX - fromX) * (y - fromY) - (toY - fromY) * (x - fromX)) / Math.hypot(toX - fromX, toY - fromY);
  });
}

/** The cells' shapes and positions in floor coordinates, with hit testing and keyboard navigation. */
export class FloorGeometry {
  readonly plan: FloorPlan;
  readonly tiles: readonly Tile[];
  readonly bounds: Bounds;
  /** The median `innerRadius` of the shapes. Line widths derive from it, so that they are uniform across the floor. */
  readonly unit: number;
  /** The radius that an entity is drawn with. */
  readonly entityRadius: number;
  readonly oneWaySides: readonly OneWaySide[];

  constructor(plan: FloorPlan) {
    const shapes = plan.shapes.map((corners) => ({
      corners,
      innerRadius: Math.min(...sideDistances(corners, 0, 0).map(Math.abs)),
      outerRadius: Math.max(...corners.map(([x, y]) => Math.hypot(x, y))),
    }));
    this.plan = plan;
    this.tiles = plan.cells.map(({ name, center: [x, y], shape, neighbors }) => {
      return { name, x, y, neighbors, ...(shapes[shape] ?? { corners: [], innerRadius: 0, outerRadius: 0 }) };
    });
    this.unit = shapes.map(({ innerRadius }) => innerRadius).sort((a, b) => a - b)[shapes.length >> 1] ?? 1;
    this.entityRadius = Math.max(plan.radius, plan.singleEntity ? MIN_ENTITY_SHARE * this.unit : 0);

    const bounds = { left: Infinity, top: Infinity, right: -Infinity, bottom: -Infinity };
    for (const tile of this.tiles) {
      for (const [x, y] of tile.corners) {
        bounds.left = Math.min(bounds.left, tile.x + x);
        bounds.right = Math.max(bounds.right, tile.x + x);
        bounds.top = Math.min(bounds.top, tile.y + y);
        bounds.bottom = Math.max(bounds.bottom, tile.y + y);
      }
    }
    this.bounds = bounds;

    const steps = new Set(plan.oneWay.map(String));
    this.oneWaySides = plan.oneWay.map(([from, to]) => {
      const ends = [this.tile(from), this.tile(to)] as const;
      const [x, y] = this.sharedSideMidpoint(...ends);
      const [a, b] = this.#sharedSide(...ends) ?? [];
      const halfLength = a && b ? Math.hypot(a[0] - b[0], a[1] - b[1]) / 2 : this.unit;
      return {
        middle: { x, y },
        normal: this.sharedSideNormal(...ends),
        halfLength,
        isWall: steps.has(String([to, from])),
      };
    });
  }

  tile(cell: number): Tile {
    const tile = this.tiles[cell];
    if (!tile) throw new RangeError(`The floor has no cell ${cell}.`);
    return tile;
  }

  cellAt(x: number, y: number): number | null {
    const cell = this.tiles.findIndex((tile) => {
      if (Math.abs(x - tile.x) > tile.outerRadius || Math.abs(y - tile.y) > tile.outerRadius) return false;
      const distances = sideDistances(tile.corners, x - tile.x, y - tile.y);
      return distances.every((distance) => distance >= 0) || distances.every((distance) => distance <= 0);
    });
    return cell < 0 ? null : cell;
  }

  /** The nearest cell in a direction. It may be beyond a wall, so that the arrow keys can reach every cell. */
  cellToward(from: number, [towardX, towardY]: Point): number {
    const start = this.tile(from);
    let best = { cell: from, cost: Infinity };
    this.tiles.forEach(({ x, y }, cell) => {
      const along = (x - start.x) * towardX + (y - start.y) * towardY;
      const aside = Math.abs((x - start.x) * towardY - (y - start.y) * towardX);
      const cost = along + 1.5 * aside;
      if (along > aside / 4 && cost < best.cost) best = { cell, cost };
    });
    return best.cell;
  }

  /** The midpoint of the side that two neighbors share. */
  sharedSideMidpoint(from: Tile, to: Tile): Point {
    const side = this.#sharedSide(from, to);
    if (!side) return [(from.x + to.x) / 2, (from.y + to.y) / 2];
    const [a, b] = side;
    return [from.x + (a[0] + b[0]) / 2, from.y + (a[1] + b[1]) / 2];
  }

  /** The unit vector that points through that side, from one neighbor into the other. */
  sharedSideNormal(from: Tile, to: Tile): Point {
    const side = this.#sharedSide(from, to);
    const [towardX, towardY] = [to.x - from.x, to.y - from.y];
    const [x, y] = side ? [side[1][1] - side[0][1], side[0][0] - side[1][0]] : [towardX, towardY];
    const length = Math.hypot(x, y) * Math.sign(x * towardX + y * towardY);
    return [x / length, y / length];
  }

  /** Its ends, relative to the centroid of `from`. Null unless the two cells have two corners in common. */
  #sharedSide(from: Tile, to: Tile): readonly [Point, Point] | null {
    const tolerance = this.unit / 100;
    const common = from.corners.filter(([x, y]) =>
      to.corners.some((other) => Math.hypot(from.x + x - to.x - other[0], from.y + y - to.y - other[1]) < tolerance),
    );
    const [a, b] = [common[0], common.at(-1)];
    return a && b && a !== b ? [a, b] : null;
  }
}
