/**
 * An error in the user's input. The message says where the problem is, what is wrong and how to fix it, so it is shown
 * without a stack trace.
 */
export class InputError extends Error {
  override readonly name: string = 'InputError';
}

/** A mistake that a user's policy made in some round. The rounds before it are sound, and worth keeping. */
export class PolicyError extends InputError {
  override readonly name = 'PolicyError';
  /** Not known once the error has passed between processes. The message always has it. */
  readonly round: number | undefined;

  constructor(message: string, round?: number) {
    super(message);
    this.round = round;
  }
}
