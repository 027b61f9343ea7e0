/** The base class of every error that the API throws deliberately. */
export class CellflowError extends Error {
  override readonly name: string = 'CellflowError';
}

/** A scenario, folder, name or option is invalid. The message says where the problem is and how to fix it. */
export class InputError extends CellflowError {
  override readonly name: string = 'InputError';
}

/** The grid failed or did not respond. */
export class GridError extends CellflowError {
  override readonly name: string = 'GridError';
}

/** An item given to `Grid.feed` or `Simulation.step` was rejected. */
export class ItemRefusedError extends CellflowError {
  override readonly name: string = 'ItemRefusedError';
  /** Why the item was rejected. Only `queue-full` is worth retrying. */
  readonly code:
    'malformed' | 'unknown-color' | 'unknown-source' | 'too-large' | 'queue-full' | 'draining' | 'reserved-id';

  constructor(code: ItemRefusedError['code'], message: string) {
    super(message);
    this.code = code;
  }
}
