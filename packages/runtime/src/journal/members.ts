import { appendAt } from '@cellflow/base';
import type { CellId } from '@cellflow/geometry';
import type { AttemptId } from '../wire/attempt-id.ts';
import type { NodeId } from '../wire/messages.ts';
import { isShard, nodeOf } from '../wire/shard-id.ts';

/** The process that currently runs a live cell. */
export interface Member {
  readonly incarnation: number;
  /** The latest committed attempt that it took part in. */
  readonly last: AttemptId;
}

/** The live cells. They are kept in lists by cell id, because every tick looks up a cell and all its neighbors. */
export class Members {
  readonly #incarnations: number[];
  /** Null for a cell that is not a member. */
  readonly #last: (AttemptId | null)[];
  #size = 0;
  /** Null after a cell has joined or failed. */
  #shards: Map<NodeId, CellId[]> | null = null;

  constructor(cellCount: number, members: Iterable<readonly [CellId, Member]> = []) {
    this.#incarnations = new Array<number>(cellCount).fill(0);
    this.#last = new Array<AttemptId | null>(cellCount).fill(null);
    for (const [cell, { incarnation, last }] of members) this.add(cell, incarnation, last);
  }

  get size(): number {
    return this.#size;
  }

  /** The members that run in shards, by the id of the shard. */
  get shards(): ReadonlyMap<NodeId, readonly CellId[]> {
    if (this.#shards) return this.#shards;
    const shards = new Map<NodeId, CellId[]>();
    this.#incarnations.forEach((incarnation, cell) => {
      const node = nodeOf(cell, incarnation);
      if (isShard(node)) appendAt(shards, node, cell);
    });
    return (this.#shards = shards);
  }

  has(cell: CellId): boolean {
    return this.lastOf(cell) !== null;
  }

  incarnationOf(cell: CellId): number | undefined {
    return this.has(cell) ? this.#incarnations[cell] : undefined;
  }

  lastOf(cell: CellId): AttemptId | null {
    return this.#last[cell] ?? null;
  }

  add(cell: CellId, incarnation: number, last: AttemptId): void {
    this.#set(cell, incarnation, last);
  }

  delete(cell: CellId): void {
    this.#set(cell, 0, null);
  }

  /** Records that a member has taken part in an attempt that committed. */
  tookPart(cell: CellId, attemptId: AttemptId): void {
    if (this.has(cell)) this.#last[cell] = attemptId;
  }

  /** In order of id. */
  *[Symbol.iterator](): Generator<[CellId, Member]> {
    for (const [cell, last] of this.#last.entries())
      if (last) yield [cell, { incarnation: this.#incarnations[cell] ?? 0, last }];
  }

  #set(cell: CellId, incarnation: number, last: AttemptId | null): void {
    // A damaged journal may name a cell that the floor does not have.
    if (cell >= this.#last.length) return;
    this.#size += Number(last !== null) - Number(this.has(cell));
    this.#incarnations[cell] = incarnation;
    this.#last[cell] = last;
    this.#shards = null;
  }
}
