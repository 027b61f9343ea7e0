/** Structural equality for plain data. Parts that are the same object are not traversed. */
export function deepEqual(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (typeof a !== 'object' || typeof b !== 'object' || a === null || b === null) return false;
  if (Array.isArray(a)) {
    if (!Array.isArray(b) || a.length !== b.length) return false;
    for (let index = 0; index < a.length; index++) if (!deepEqual(a[index], b[index])) return false;
    return true;
  }
  // Callers compare values of the same type, so both objects have the same keys.
  const left = a as Record<string, unknown>;
  const right = b as Record<string, unknown>;
  for (const key in left) if (!deepEqual(left[key], right[key])) return false;
  return true;
}

/** Returns `old` if `next` equals it, and `next` otherwise, so that later code can detect a change with `!==`. */
export function reuseIfEqual<Value>(old: Value, next: Value): Value {
  return deepEqual(old, next) ? old : next;
}

/** Like `items.with`, but returns the same array if the item is unchanged. */
export function withItem<Item>(items: readonly Item[], index: number, item: Item): readonly Item[] {
  return items[index] === item ? items : items.with(index, item);
}
