export function isPlainObject(value: object): value is Record<string, unknown> {
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null;
}

/**
 * Structural equality for plain data. A key whose value is undefined counts as absent, as it does in a message. Any other
 * object, such as a Set, equals only itself. Parts that are the same object are not traversed.
 */
export function deepEqual(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (typeof a !== 'object' || typeof b !== 'object' || a === null || b === null) return false;
  if (Array.isArray(a)) {
    if (!Array.isArray(b) || a.length !== b.length) return false;
    for (let index = 0; index < a.length; index++) if (!deepEqual(a[index], b[index])) return false;
    return true;
  }
  if (!isPlainObject(a) || !isPlainObject(b)) return false;
  let unmatchedKeys = 0;
  for (const key in a) {
    const value = a[key];
    if (value === undefined) continue;
    if (!deepEqual(value, b[key])) return false;
    unmatchedKeys++;
  }
  for (const key in b) if (b[key] !== undefined) unmatchedKeys--;
  return unmatchedKeys === 0;
}

/** Returns `old` if `next` equals it, and `next` otherwise, so that later code can detect a change with `!==`. */
export function reuseIfEqual<Value>(old: Value, next: Value): Value {
  return deepEqual(old, next) ? old : next;
}

/** Like `items.with`, but returns the same array if the item is unchanged. */
export function withItem<Item>(items: readonly Item[], index: number, item: Item): readonly Item[] {
  return items[index] === item ? items : items.with(index, item);
}
