/**
 * An error in the user's input. The message says where the problem is, what is wrong and how to fix it, so it is shown
 * without a stack trace.
 */
export class InputError extends Error {
  override readonly name = 'InputError';
}
