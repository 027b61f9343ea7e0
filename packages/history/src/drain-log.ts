/** Remembers which rounds of a run were part of a drain. A run that is resumed may have several drains. */
export class DrainLog {
  /** The drains that have ended, oldest first. `end` is the first round after the drain. */
  readonly #ended: { readonly first: number; readonly end: number }[] = [];
  #latestPlacingRound = 0;

  /** The latest round that was not part of a drain. */
  get latestPlacingRound(): number {
    return this.#latestPlacingRound;
  }

  fork(): DrainLog {
    const copy = new DrainLog();
    copy.#ended.push(...this.#ended);
    copy.#latestPlacingRound = this.#latestPlacingRound;
    return copy;
  }

  /** Call this for every round, in order. */
  add(round: number, draining: boolean): void {
    if (draining) return;
    const first = this.#latestPlacingRound + 1;
    if (first < round) this.#ended.push({ first, end: round });
    this.#latestPlacingRound = round;
  }

  /** The first round after the drain, if `round` was part of one that has ended. Otherwise `round` itself. */
  skipDrain(round: number): number {
    return Math.max(round, this.#ended.findLast(({ first }) => first <= round)?.end ?? round);
  }
}
