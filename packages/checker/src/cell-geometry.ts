/** Where a disc may be on one cell, allowing for numerical error. */
import type { FrameEntity, Polygon } from './frame.ts';
import { commonSide, errorAmplification, maxCoordinate, type Outline, outlineOf } from './outline.ts';

/** The tolerance for floating-point error in the cells: the smaller of this length and this fraction of one step. */
const SLACK = { length: 1e-7, ofStep: 1e-3 };
/** The error of a frame's coordinates, as a fraction of their magnitude. It matters far from the origin. */
const RELATIVE_ROUNDING_ERROR = 8 * Number.EPSILON;

/** How many numbers describe an edge: a point on it, and its inward normal. */
const EDGE_SIZE = 4;

export class CellGeometry {
  readonly speed: number;
  /** The error allowed in a distance between two points on the cell. */
  readonly tolerance: number;
  readonly #outline: Outline;
  /** The outline again, in one block of memory, because every frame tests every entity against it. */
  readonly #edges: Float64Array;
  readonly #roundingError: number;
  /** Filled on demand. */
  readonly #commonSides = new Map<CellGeometry, ReturnType<typeof commonSide>>();

  constructor(polygon: Polygon, speed: number) {
    this.speed = speed;
    this.#outline = outlineOf(polygon);
    this.#edges = new Float64Array(this.#outline.flatMap(({ from, inward }) => [from.x, from.y, inward.x, inward.y]));
    this.#roundingError = RELATIVE_ROUNDING_ERROR * maxCoordinate(this.#outline);
    this.tolerance = Math.min(SLACK.length, SLACK.ofStep * speed) + this.#roundingError;
  }

  containsDisc(center: FrameEntity, radius: number): boolean {
    for (let edge = 0; edge < this.#edges.length / EDGE_SIZE; edge++) {
      const depth = this.#depth(center, edge) + this.tolerance;
      if (!(depth >= radius || depth + this.#errorOfEdge(center, edge) >= radius)) return false;
    }
    return true;
  }

  /** Whether the point lies more than `limit` inside the edge, whatever the error. */
  isDeeperThan(point: FrameEntity, edge: number, limit: number): boolean {
    const depth = this.#depth(point, edge) - this.tolerance;
    return depth > limit && depth - this.#errorOfEdge(point, edge) > limit;
  }

  /** The side that this cell shares with another, as the index of this cell's edge and of the other's. */
  sideWith(other: CellGeometry): ReturnType<typeof commonSide> {
    if (!this.#commonSides.has(other)) this.#commonSides.set(other, commonSide(this.#outline, other.#outline));
    return this.#commonSides.get(other);
  }

  /** The distance from an edge's line to a point: positive on the inner side, and negative on the outer side. */
  #depth({ x, y }: FrameEntity, edge: number): number {
    const edges = this.#edges;
    const start = edge * EDGE_SIZE;
    const dx = x - (edges[start] ?? NaN);
    const dy = y - (edges[start + 1] ?? NaN);
    return dx * (edges[start + 2] ?? NaN) + dy * (edges[start + 3] ?? NaN);
  }

  #errorOfEdge(point: FrameEntity, index: number): number {
    const edge = this.#outline[index];
    return edge ? this.#roundingError * errorAmplification(point, edge) : NaN;
  }
}
