import { at } from '@cellflow/base';
import { distance, type Point } from './vector.ts';

/** Numbers points so that those within a tolerance of an earlier one get its number. A spatial hash keeps it linear. */
export class PointPool {
  readonly #points: Point[] = [];
  /** The latest point in each bin, and for each point the one before it in its bin. */
  readonly #latest = new Map<number, number>();
  readonly #earlier: (number | undefined)[] = [];
  readonly #tolerance: number;

  constructor(tolerance: number) {
    this.#tolerance = tolerance;
  }

  get points(): readonly Point[] {
    return this.#points;
  }

  find(point: Point): number | undefined {
    const reach = this.#tolerance;
    for (const x of [point.x - reach, point.x + reach]) {
      for (const y of [point.y - reach, point.y + reach]) {
        for (let id = this.#latest.get(this.#bin(x, y)); id !== undefined; id = this.#earlier[id]) {
          if (distance(point, at(this.#points, id)) < reach) return id;
        }
      }
    }
    return undefined;
  }

  intern(point: Point): number {
    const known = this.find(point);
    if (known !== undefined) return known;
    const bin = this.#bin(point.x, point.y);
    this.#earlier.push(this.#latest.get(bin));
    this.#latest.set(bin, this.#points.length);
    return this.#points.push(point) - 1;
  }

  /** Bins are wider than the box searched, so its corners reach all that it touches. A collision only costs time. */
  #bin(x: number, y: number): number {
    const width = 4 * this.#tolerance;
    return (Math.imul(Math.floor(x / width), 0x9e3779b1) + Math.imul(Math.floor(y / width), 0x85ebca6b)) >> 2;
  }
}
