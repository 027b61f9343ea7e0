import type { CellId } from '@cellflow/geometry';
import type { RoundRecord } from '@cellflow/history';

export interface RecoveryTimes {
  readonly count: number;
  readonly medianMs: number;
  readonly worstMs: number;
}

/** Times each fault until the grid has committed a round that shows it dealt with. */
export class RecoveryClock {
  readonly #timesMs = new Map<string, number[]>();
  #waiting: { kind: string; sinceMs: number; isOver: (record: RoundRecord) => boolean }[] = [];

  /** Until the round in which the cell is first down. */
  cellKilled(cell: CellId, sinceMs: number): void {
    this.#waiting.push({ kind: 'cell', sinceMs, isOver: ({ events }) => events.fail.includes(cell) });
  }

  /** Until a round that began after the kill. One may have been committed and not yet seen. */
  serviceKilled(kind: string, sinceMs: number, latestRound: number): void {
    this.#waiting.push({ kind, sinceMs, isOver: ({ round }) => round > latestRound + 1 });
  }

  saw(record: RoundRecord): void {
    for (const { kind, sinceMs } of this.#waiting.filter(({ isOver }) => isOver(record))) {
      this.#timesMs.set(kind, [...(this.#timesMs.get(kind) ?? []), Math.round(performance.now() - sinceMs)]);
    }
    this.#waiting = this.#waiting.filter(({ isOver }) => !isOver(record));
  }

  times(): Record<string, RecoveryTimes> {
    return Object.fromEntries(
      Array.from(this.#timesMs, ([kind, times]) => {
        const sorted = times.toSorted((a, b) => a - b);
        return [kind, { count: sorted.length, medianMs: sorted[sorted.length >> 1] ?? 0, worstMs: sorted.at(-1) ?? 0 }];
      }),
    );
  }
}
