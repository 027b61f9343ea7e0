/** The user's input is at fault. The message names the place, the cause and the cure, and needs no stack trace. */
export class InputError extends Error {
  override readonly name = 'InputError';
}
