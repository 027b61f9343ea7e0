/** A bug in cellflow. No input, lost message or crash may cause one. */
export class AssertionError extends Error {
  override readonly name = 'AssertionError';
}

/**
 * Throws unless the condition holds. Assertions are always on: the grid survives a crashed process, but not one that
 * goes on with a broken state. `expected` says what should have been true.
 */
export function assert(condition: unknown, expected: string): asserts condition {
  if (!condition) throw new AssertionError(`Assertion failed: ${expected}.`);
}
