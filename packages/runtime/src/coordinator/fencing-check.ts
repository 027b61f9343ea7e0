import { backoffMs } from '../backoff.ts';
import type { AttemptId } from '../wire/attempt-id.ts';
import type { CoordinatorContext } from './context.ts';
import type { AttemptFailure, CoordinatorEvent } from './events.ts';

const STUCK_AFTER_ATTEMPTS = 4;

/** A round is stuck if it loses a message although it has already been retried several times. */
export function isStuck({ attempt }: AttemptId, failure: AttemptFailure): boolean {
  return failure === 'messageLost' && attempt >= STUCK_AFTER_ATTEMPTS;
}

/**
 * Runs between the attempts of a stuck round. Cells that answer probes but never report may be following a newer
 * coordinator, whose takeover entry then has the journal's next sequence number. If a read finds nothing there, the
 * round is attempted again after a pause.
 */
export class FencingCheck {
  readonly failedAttempts: number;
  readonly #context: CoordinatorContext;
  #isPausing = false;

  constructor(context: CoordinatorContext, failedAttempts: number) {
    this.failedAttempts = failedAttempts;
    this.#context = context;
    context.effects.push({ type: 'read', sequence: context.journalState.sequence + 1 });
  }

  /** Returns null until the check has ended. */
  handle(event: CoordinatorEvent): 'fenced' | 'retry' | null {
    if (event.type === 'timer' && this.#isPausing) return 'retry';
    if (event.type !== 'readResult') return null;
    if (typeof event.writer === 'number') return 'fenced';
    this.#isPausing = true;
    this.#context.setTimer(backoffMs(this.failedAttempts - STUCK_AFTER_ATTEMPTS + 1));
    return null;
  }
}
