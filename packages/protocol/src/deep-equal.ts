/** Whether two pieces of plain data are equal. It is quick on parts that the two share. */
export function deepEqual(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (typeof a !== 'object' || typeof b !== 'object' || a === null || b === null) return false;
  if (Array.isArray(a)) {
    if (!Array.isArray(b) || a.length !== b.length) return false;
    for (let index = 0; index < a.length; index++) if (!deepEqual(a[index], b[index])) return false;
    return true;
  }
  // Both are values of one type, so they have the same keys.
  const [left, right] = [a as Record<string, unknown>, b as Record<string, unknown>];
  for (const key in left) if (!deepEqual(left[key], right[key])) return false;
  return true;
}

/** The old value if the new one equals it. Keeping identities lets later steps see at a glance that nothing changed. */
export function reuseIfEqual<Value>(old: Value, next: Value): Value {
  return deepEqual(old, next) ? old : next;
}
