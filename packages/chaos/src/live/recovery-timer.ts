import { appendAt } from '@cellflow/base';
import type { CellId } from '@cellflow/geometry';
import type { RoundRecord } from '@cellflow/history';

export interface RecoveryTimes {
  readonly count: number;
  readonly medianMs: number;
  readonly worstMs: number;
}

/** Measures recovery time: from a kill to the first committed round that shows the grid has recovered from it. */
export class RecoveryTimer {
  readonly #timesMs = new Map<string, number[]>();
  #pending: { kind: string; sinceMs: number; isRecovered: (record: RoundRecord) => boolean }[] = [];

  /** Starts a measurement that ends with the round in which the cell is declared dead. */
  cellKilled(cell: CellId, sinceMs: number): void {
    this.#pending.push({ kind: 'cell', sinceMs, isRecovered: ({ events }) => events.fail.includes(cell) });
  }

  /**
   * Starts a measurement for the coordinator or the server, which ends with a round that began after the kill. Round
   * `latestRound + 1` does not count, because it may have committed before the kill without having been read yet.
   */
  serviceKilled(kind: string, sinceMs: number, latestRound: number): void {
    this.#pending.push({ kind, sinceMs, isRecovered: ({ round }) => round > latestRound + 1 });
  }

  onRound(record: RoundRecord): void {
    for (const { kind, sinceMs } of this.#pending.filter(({ isRecovered }) => isRecovered(record))) {
      appendAt(this.#timesMs, kind, Math.round(performance.now() - sinceMs));
    }
    this.#pending = this.#pending.filter(({ isRecovered }) => !isRecovered(record));
  }

  /** The results, keyed by what was killed: `cell`, `coordinator` or `server`. */
  times(): Record<string, RecoveryTimes> {
    return Object.fromEntries(
      Array.from(this.#timesMs, ([kind, times]) => {
        const sorted = times.toSorted((a, b) => a - b);
        return [kind, { count: sorted.length, medianMs: sorted[sorted.length >> 1] ?? 0, worstMs: sorted.at(-1) ?? 0 }];
      }),
    );
  }
}
