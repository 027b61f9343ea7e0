import { at } from '@cellflow/base';

export interface Numbered {
  readonly id: number;
}

/** Keeps one object for each key, and numbers them from 0. Equal values can then be compared by identity or by id. */
export class Interner<Item extends Numbered> {
  readonly #byKey = new Map<string, Item>();
  readonly #items: Item[] = [];

  get size(): number {
    return this.#items.length;
  }

  /** `create` must not use this interner. */
  intern(key: string, create: (id: number) => Item): Item {
    let item = this.#byKey.get(key);
    if (!item) {
      this.#items.push((item = create(this.#items.length)));
      this.#byKey.set(key, item);
    }
    return item;
  }

  get(id: number): Item {
    return at(this.#items, id);
  }
}

export function keyOf(items: readonly Numbered[]): string {
  return items.map(({ id }) => id).join();
}
