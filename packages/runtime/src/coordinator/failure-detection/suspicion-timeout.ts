import type { Timing } from '../timing.ts';

/** The timeout is this many times the duration of the slowest recent attempt. */
const SAFETY_FACTOR = 3;
/** A slow attempt counts for half as much after this long. */
const HALF_LIFE_MS = 10_000;
/** The first attempts are slow because the processes have just started, and say little about the later ones. */
const WARM_UP_ATTEMPTS = 20;

/**
 * How long a cell may leave probes unanswered before it is declared dead. It is learned from how long attempts take:
 * it rises at once when one is slow, as on a busy host, and falls gradually.
 */
export class SuspicionTimeout {
  readonly #timing: Timing;
  #attempts = 0;
  #slowestMs = 0;
  #observedAtMs = 0;

  constructor(timing: Timing) {
    this.#timing = timing;
  }

  get ms(): number {
    const { minSuspectAfterMs, suspectAfterMs, absentAfterMs } = this.#timing;
    if (this.#attempts <= WARM_UP_ATTEMPTS) return suspectAfterMs;
    // A cell that is changing servers may look silent as well as absent, so the minimum includes the time for that.
    return Math.min(suspectAfterMs, Math.max(minSuspectAfterMs + absentAfterMs, SAFETY_FACTOR * this.#slowestMs));
  }

  /** Records an attempt in which every cell reported. */
  observe(tookMs: number, nowMs: number): void {
    if (++this.#attempts <= WARM_UP_ATTEMPTS) return;
    this.#slowestMs = Math.max(tookMs, this.#slowestMs * 0.5 ** ((nowMs - this.#observedAtMs) / HALF_LIFE_MS));
    this.#observedAtMs = nowMs;
  }
}
