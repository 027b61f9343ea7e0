/** A growing list of integers, outside the JavaScript heap. */
export class IntList {
  length = 0;
  #values = new Int32Array(1024);

  push(value: number): void {
    if (this.length === this.#values.length) {
      const values = new Int32Array(2 * this.length);
      values.set(this.#values);
      this.#values = values;
    }
    this.#values[this.length++] = value;
  }

  get(index: number): number {
    return this.#values[index] ?? 0;
  }

  /** A view, not a copy. */
  range(start: number, end: number): Int32Array {
    return this.#values.subarray(start, end);
  }
}

/** A hash set of rows of integers, which numbers them from 0. Rows are stored whole, so no two are ever confused. */
export class StateTable {
  size = 0;
  readonly #width: number;
  readonly #rows = new IntList();
  /** Open addressing. A bucket holds a row's number plus 1, or 0 if it is empty. */
  #buckets = new Int32Array(1024);

  constructor(width: number) {
    this.#width = width;
  }

  row(index: number): Int32Array {
    return this.#rows.range(index * this.#width, (index + 1) * this.#width);
  }

  /** Returns the row's number, which for a new row is the previous `size`. */
  add(row: Int32Array): number {
    const bucket = this.#find(row);
    const known = this.#buckets[bucket];
    if (known) return known - 1;
    for (const value of row) this.#rows.push(value);
    this.#buckets[bucket] = ++this.size;
    if (2 * this.size > this.#buckets.length) {
      this.#buckets = new Int32Array(2 * this.#buckets.length);
      for (let index = 0; index < this.size; index++) this.#buckets[this.#find(this.row(index))] = index + 1;
    }
    return this.size - 1;
  }

  /** The bucket that holds the row, or the empty one where it belongs. */
  #find(row: Int32Array): number {
    let hash = 0;
    for (let column = 0; column < this.#width; column++) {
      hash = Math.imul(hash ^ (row[column] ?? 0), 0x9e3779b1);
      hash ^= hash >>> 15;
    }
    const mask = this.#buckets.length - 1;
    for (let bucket = hash & mask; ; bucket = (bucket + 1) & mask) {
      const known = this.#buckets[bucket];
      if (!known || this.#equals(known - 1, row)) return bucket;
    }
  }

  #equals(index: number, row: Int32Array): boolean {
    for (let column = 0; column < this.#width; column++) {
      if (this.#rows.get(index * this.#width + column) !== row[column]) return false;
    }
    return true;
  }
}
