import { disturbsCells, type GridState, type RoundRecord } from '@cellflow/history';
import { diagnoseTraffic } from './diagnose-traffic.ts';
import type { Problem } from './problem.ts';

const CHECK_EVERY_ROUNDS = 10;

/** What a log says when the last problem has ended. */
export const TRAFFIC_IS_FREE = 'nothing holds up the traffic any more';

export interface TrafficNews {
  /** The problems that have just appeared. */
  readonly raised: readonly Problem[];
  /** Whether the last of the problems has just ended. */
  readonly isOver: boolean;
}

const NO_NEWS: TrafficNews = { raised: [], isOver: false };

/** Entities that look for room may shuffle within a jam, which does not make it another. */
function isSame(a: Problem, b: Problem): boolean {
  return (
    a.message === b.message || (a.kind === 'jam' && b.kind === 'jam' && a.cells.some((cell) => b.cells.includes(cell)))
  );
}

/** Follows the problems of a run's traffic, so that a log tells each once. */
export class TrafficWatcher {
  #current: readonly Problem[] = [];

  get current(): readonly Problem[] {
    return this.#current;
  }

  /** Call this after each record has been applied to the grid state. */
  poll({ round, events }: RoundRecord, gridState: GridState): TrafficNews {
    // A remedy may be the last round before a pause, so the end of a problem is not left to the next check.
    if (round % CHECK_EVERY_ROUNDS !== 0 && !(this.#current.length > 0 && disturbsCells(events))) return NO_NEWS;
    const before = this.#current;
    this.#current = diagnoseTraffic(gridState);
    return {
      raised: this.#current.filter((problem) => !before.some((known) => isSame(known, problem))),
      isOver: before.length > 0 && this.#current.length === 0,
    };
  }
}
