import type { DrainLog } from './drain-log.ts';
import type { DueTimes } from './due-times.ts';
import { Queue } from './queue.ts';

/** What one source of one color has yet to place, and since when. */
export class SourceBacklog {
  readonly #count: number | null;
  readonly #dueTimes: DueTimes | null;
  readonly #drains: DrainLog;
  /** The round in which each waiting external item was accepted, oldest first. */
  #acceptedIn = new Queue<number>();
  /** How many entities the source has placed that carry no external item. */
  #placedWithoutItem = 0;
  #latestPlacedIn = 0;

  constructor(count: number | null, dueTimes: DueTimes | null, drains: DrainLog) {
    this.#count = count;
    this.#dueTimes = dueTimes;
    this.#drains = drains;
  }

  /** How many entities are due and not yet placed. Null if the source has neither a rate nor a count. */
  get size(): number | null {
    const due = this.#dueWithoutItem();
    return due === Infinity ? null : due + this.#acceptedIn.length;
  }

  /** For how many rounds the source has had an entity due and has placed none. The current drain does not count. */
  get blockedRounds(): number {
    const ownDueIn = this.#dueWithoutItem() > 0 ? (this.#nextDueIn() ?? 0) : Infinity;
    const since = Math.max(this.#latestPlacedIn, Math.min(ownDueIn, this.#acceptedIn.first ?? Infinity));
    return Math.max(0, this.#drains.latestPlacingRound - since);
  }

  /** An independent copy, which reads `drains` from now on. */
  fork(drains: DrainLog): SourceBacklog {
    const copy = new SourceBacklog(this.#count, this.#dueTimes, drains);
    copy.#acceptedIn = new Queue(this.#acceptedIn.toArray());
    copy.#placedWithoutItem = this.#placedWithoutItem;
    copy.#latestPlacedIn = this.#latestPlacedIn;
    return copy;
  }

  acceptItem(round: number): void {
    this.#acceptedIn.push(round);
  }

  /**
   * Records that the source placed an entity, and returns the round in which its trip began. As in `ExternalItems`, the
   * entity carries the oldest waiting item, if there is one.
   */
  place(round: number): number {
    this.#latestPlacedIn = round;
    const acceptedIn = this.#acceptedIn.shift();
    if (acceptedIn !== undefined) return acceptedIn;
    const dueIn = this.#nextDueIn() ?? round;
    this.#placedWithoutItem++;
    // A history that has been tampered with may place an entity before it is due.
    return Math.min(dueIn, round);
  }

  #dueWithoutItem(): number {
    const allowed = this.#dueTimes?.countBy(this.#drains.latestPlacingRound) ?? Infinity;
    return Math.max(0, Math.min(allowed, this.#count ?? Infinity) - this.#placedWithoutItem);
  }

  /** The round in which the next entity without an item is due. Null if the source has no rate. */
  #nextDueIn(): number | null {
    return this.#dueTimes && this.#drains.skipDrain(this.#dueTimes.roundOf(this.#placedWithoutItem + 1));
  }
}
