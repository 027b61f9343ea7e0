import { Queue } from './queue.ts';
import type { Item } from './record.ts';

type Source = Pick<Item, 'color' | 'cell'>;

const keyOf = ({ color, cell }: Source): string => `${color} ${cell}`;

/** The items that have been accepted but not placed, in a queue for each source. */
export class WaitingItems {
  readonly #all = new Set<Item>();
  readonly #queues = new Map<string, Queue<Item>>();

  get length(): number {
    return this.#all.size;
  }

  countAt(source: Source): number {
    return this.#queues.get(keyOf(source))?.length ?? 0;
  }

  add(item: Item): void {
    const queue = this.#queues.get(keyOf(item)) ?? new Queue<Item>();
    this.#queues.set(keyOf(item), queue);
    queue.push(item);
    this.#all.add(item);
  }

  /** Removes the source's oldest item, if it has one. */
  take(source: Source): Item | undefined {
    const item = this.#queues.get(keyOf(source))?.shift();
    if (item) this.#all.delete(item);
    return item;
  }

  /** Oldest first. */
  toArray(): Item[] {
    return [...this.#all];
  }
}
