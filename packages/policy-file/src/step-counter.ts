import { formatInteger, POLICY_LIMITS } from '@cellflow/scenario';
import { Mistake } from './mistake.ts';

/** The clock is read after this many steps, and after every step while they take longer than `SLOW_INTERVAL_MS`. */
const CLOCK_EVERY_STEPS = 32;
const SLOW_INTERVAL_MS = 1;
/** The most that one interval counts for. A process that was frozen meanwhile is not the policy's fault. */
const MAX_INTERVAL_MS = 250;

/** Ends a call of a policy that takes too many steps, or too long over them, by throwing a `Mistake` into it. */
export class StepCounter {
  #steps = 0;
  #elapsedMs = 0;
  #clockMs = 0;
  #readClockAtStep = CLOCK_EVERY_STEPS;
  #exceeded: Mistake | null = null;

  get steps(): number {
    return this.#steps;
  }

  reset(): void {
    this.#steps = this.#elapsedMs = 0;
    this.#readClockAtStep = CLOCK_EVERY_STEPS;
    this.#exceeded = null;
  }

  /** A step of a loop has a `slack` of 1. Others have more, so that the error names an endless loop and not a call in it. */
  count(slack: number): void {
    if (++this.#steps === this.#readClockAtStep) this.#readClock();
    const { steps, seconds } = POLICY_LIMITS;
    const hasSteps = this.#steps <= slack * steps;
    if (hasSteps && this.#elapsedMs <= slack * seconds * 1000) return;
    const limit = hasSteps ? `${seconds} s` : `${formatInteger(steps)} steps`;
    throw (this.#exceeded ??= new Mistake(`did not return within ${limit}. Is this loop or recursion endless?`));
  }

  /** Call this after the policy has returned, since it may have caught the error. */
  throwIfExceeded(): void {
    if (this.#exceeded) throw this.#exceeded;
  }

  #readClock(): void {
    const nowMs = performance.now();
    const intervalMs = this.#steps > CLOCK_EVERY_STEPS ? nowMs - this.#clockMs : 0;
    this.#elapsedMs += Math.min(intervalMs, MAX_INTERVAL_MS);
    this.#readClockAtStep += intervalMs > SLOW_INTERVAL_MS ? 1 : CLOCK_EVERY_STEPS;
    this.#clockMs = nowMs;
  }
}
