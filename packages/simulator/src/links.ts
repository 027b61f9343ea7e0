import { at } from '@cellflow/base';
import type { CellId } from '@cellflow/geometry';
import { type Cell, type Port, portTo } from '@cellflow/protocol';

/** Who is at each port of each cell. Every round looks this up for every port, so it is kept in flat arrays. */
export class Links {
  /** By cell: the index of its first port in the other arrays. */
  readonly #first: Int32Array;
  readonly #neighbors: Int32Array;
  readonly #portsBack: Int32Array;

  constructor(cells: readonly Cell[]) {
    const count = cells.reduce((sum, { neighbors }) => sum + neighbors.length, 0);
    this.#first = new Int32Array(cells.length);
    this.#neighbors = new Int32Array(count);
    this.#portsBack = new Int32Array(count);
    let index = 0;
    for (const cell of cells) {
      this.#first[cell.id] = index;
      for (const { id } of cell.neighbors) {
        this.#neighbors[index] = id;
        this.#portsBack[index++] = portTo(at(cells, id), cell.id);
      }
    }
  }

  neighborAt(cell: CellId, port: Port): CellId {
    return this.#neighbors[(this.#first[cell] ?? NaN) + port] ?? -1;
  }

  /** The port by which that neighbor reaches the cell. */
  portBack(cell: CellId, port: Port): Port {
    return this.#portsBack[(this.#first[cell] ?? NaN) + port] ?? -1;
  }
}
