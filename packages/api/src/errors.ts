/** Every error that the API throws on purpose is one of these. */
export class CellflowError extends Error {
  override readonly name: string = 'CellflowError';
}

/** A scenario, a folder, a name or an option is wrong. The message names the place, the cause and the cure. */
export class InputError extends CellflowError {
  override readonly name: string = 'InputError';
}

/** The grid failed, or did not answer. */
export class GridError extends CellflowError {
  override readonly name: string = 'GridError';
}

export class ItemRefusedError extends CellflowError {
  override readonly name: string = 'ItemRefusedError';
  /** Only `queue-full` is worth a retry. */
  readonly code: 'malformed' | 'unknown-color' | 'unknown-source' | 'too-large' | 'queue-full' | 'draining';

  constructor(code: ItemRefusedError['code'], message: string) {
    super(message);
    this.code = code;
  }
}
