/**
 * - `denied`: the user lacks a permission.
 * - `unsupported`: the server cannot do this at all, as when JetStream is off.
 * - `limit`: a limit of the server, the account or the stream has been reached.
 * - `missing`: a stream, or a part of one, is gone.
 * - `unavailable`: the server did not answer, or is not ready. Only this kind passes without anyone's help.
 */
export type ServerErrorKind = 'denied' | 'unsupported' | 'limit' | 'missing' | 'unavailable';

/** Something that the NATS server refused, or failed to do. */
export class ServerError extends Error {
  override readonly name: string = 'ServerError';
  readonly kind: ServerErrorKind;
  readonly reason: string;
  readonly remedy: string;

  /** `reason` and `remedy` are complete sentences for the user. */
  constructor(kind: ServerErrorKind, reason: string, remedy: string) {
    super(`${reason} ${remedy}`);
    this.kind = kind;
    this.reason = reason;
    this.remedy = remedy;
  }
}

/** Whether the error will recur until someone changes something. */
export function isLasting(error: unknown): error is ServerError {
  return error instanceof ServerError && error.kind !== 'unavailable';
}

export function isDenied(error: unknown): boolean {
  return error instanceof ServerError && error.kind === 'denied';
}
