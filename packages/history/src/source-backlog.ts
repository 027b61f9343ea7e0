import { TOLERANCE } from '@cellflow/geometry';
import type { Flow } from '@cellflow/scenario';
import type { DrainLog } from './drain-log.ts';

/**
 * How many entities a rate allows by the end of a round. This restates `hasEntityDue` in the protocol, which this
 * package may not import. A test holds the two together.
 */
function allowedBy(rate: number, round: number): number {
  return Math.min(Math.floor(rate * round * (1 + TOLERANCE)), Number.MAX_SAFE_INTEGER);
}

/** The first round in which a rate allows the entity with this number, counted from 1. */
function firstRoundAllowing(rate: number, number: number): number {
  // Floating-point error can put the quotient one round off in either direction.
  const round = Math.ceil(number / (rate * (1 + TOLERANCE)));
  if (allowedBy(rate, round - 1) >= number) return round - 1;
  return allowedBy(rate, round) >= number ? round : round + 1;
}

/** What one source of one color has yet to place, and since when. */
export class SourceBacklog {
  readonly #flow: Pick<Flow, 'count' | 'rate'>;
  readonly #drains: DrainLog;
  /** The round in which each waiting external item was accepted, oldest first. */
  #acceptedIn: number[] = [];
  /** How many entities the source has placed that carry no external item. */
  #placedWithoutItem = 0;
  #latestPlacedIn = 0;

  constructor(flow: Pick<Flow, 'count' | 'rate'>, drains: DrainLog) {
    this.#flow = flow;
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
    const since = Math.max(this.#latestPlacedIn, Math.min(ownDueIn, this.#acceptedIn[0] ?? Infinity));
    return Math.max(0, this.#drains.latestPlacingRound - since);
  }

  /** An independent copy, which reads `drains` from now on. */
  fork(drains: DrainLog): SourceBacklog {
    const copy = new SourceBacklog(this.#flow, drains);
    copy.#acceptedIn = [...this.#acceptedIn];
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
    const { count, rate } = this.#flow;
    const allowed = rate === null ? Infinity : allowedBy(rate, this.#drains.latestPlacingRound);
    return Math.max(0, Math.min(allowed, count ?? Infinity) - this.#placedWithoutItem);
  }

  /** The round in which the next entity without an item is due. Null if the source has no rate. */
  #nextDueIn(): number | null {
    const { rate } = this.#flow;
    return rate === null ? null : this.#drains.skipDrain(firstRoundAllowing(rate, this.#placedWithoutItem + 1));
  }
}
