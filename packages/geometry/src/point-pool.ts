import { at } from '@cellflow/base';
import { distance, type Point } from './vector.ts';

/**
 * Assigns ids to points. A point within the tolerance of an earlier one gets that point's id. A spatial hash keeps the
 * total cost linear in the number of points.
 */
export class PointPool {
  readonly #points: Point[] = [];
  /** Each bin is a linked list: `#lastInBin` holds its newest point, and `#previousInBin` links to the one before. */
  readonly #lastInBin = new Map<number, number>();
  readonly #previousInBin: (number | undefined)[] = [];
  readonly #tolerance: number;

  constructor(tolerance: number) {
    this.#tolerance = tolerance;
  }

  get points(): readonly Point[] {
    return this.#points;
  }

  find(point: Point): number | undefined {
    const tolerance = this.#tolerance;
    for (const x of [point.x - tolerance, point.x + tolerance]) {
      for (const y of [point.y - tolerance, point.y + tolerance]) {
        for (let id = this.#lastInBin.get(this.#bin(x, y)); id !== undefined; id = this.#previousInBin[id]) {
          if (distance(point, at(this.#points, id)) < tolerance) return id;
        }
      }
    }
    return undefined;
  }

  intern(point: Point): number {
    const existing = this.find(point);
    if (existing !== undefined) return existing;
    const bin = this.#bin(point.x, point.y);
    this.#previousInBin.push(this.#lastInBin.get(bin));
    this.#lastInBin.set(bin, this.#points.length);
    return this.#points.push(point) - 1;
  }

  /**
   * A bin is wider than the box that `find` searches, so the box's four corners cover every bin that it overlaps. A
   * hash collision costs time but does not affect the result.
   */
  #bin(x: number, y: number): number {
    const width = 4 * this.#tolerance;
    return (Math.imul(Math.floor(x / width), 0x9e3779b1) + Math.imul(Math.floor(y / width), 0x85ebca6b)) >> 2;
  }
}
