import { at } from '@cellflow/base';
import type { CellId, Floor } from './floor.ts';

/**
 * The neighbors of every cell, in flat arrays, for code that looks up all of them in every round. A port is an index into
 * a cell's `neighbors`.
 */
export class Links {
  /** By cell: the index of its first port in the other arrays. A last entry marks their end. */
  readonly #first: Int32Array;
  readonly #neighbors: Int32Array;
  readonly #portsBack: Int32Array;

  constructor({ cells }: Floor) {
    const count = cells.reduce((sum, { neighbors }) => sum + neighbors.length, 0);
    this.#first = new Int32Array(cells.length + 1);
    this.#neighbors = new Int32Array(count);
    this.#portsBack = new Int32Array(count);
    let index = 0;
    cells.forEach(({ neighbors }, cell) => {
      for (const { id } of neighbors) {
        this.#neighbors[index] = id;
        this.#portsBack[index++] = at(cells, id).neighbors.findIndex((back) => back.id === cell);
      }
      this.#first[cell + 1] = index;
    });
  }

  portCount(cell: CellId): number {
    return this.#indexOf(cell + 1, 0) - this.#indexOf(cell, 0);
  }

  neighborAt(cell: CellId, port: number): CellId {
    return this.#neighbors[this.#indexOf(cell, port)] ?? -1;
  }

  /** The port by which that neighbor reaches the cell. */
  portBack(cell: CellId, port: number): number {
    return this.#portsBack[this.#indexOf(cell, port)] ?? -1;
  }

  #indexOf(cell: CellId, port: number): number {
    return (this.#first[cell] ?? this.#neighbors.length) + port;
  }
}
