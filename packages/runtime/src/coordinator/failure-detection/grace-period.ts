import type { CellId } from '@cellflow/geometry';

/**
 * After an outage of the server, or a restart of the coordinator, a live cell may have no subscription because it is
 * still reconnecting. Its absence is not evidence of death until it has been seen again or the grace period has ended.
 */
export class GracePeriod {
  #endsAtMs = 0;
  /** The cells that have been seen since the grace period started. */
  readonly #reconnected = new Set<CellId>();
  /** The cells that were still in their grace period when the latest probe batch was sent. */
  #inGraceWhenProbed = new Set<CellId>();

  /** Starts a grace period for every cell. It never shortens one that is already running. */
  start(nowMs: number, durationMs: number): void {
    this.#endsAtMs = Math.max(this.#endsAtMs, nowMs + durationMs);
    this.#reconnected.clear();
  }

  /** Ends the grace period for one cell, because a message or a probe answer has arrived from it. */
  cellSeen(cell: CellId, nowMs: number): void {
    if (nowMs < this.#endsAtMs) this.#reconnected.add(cell);
  }

  /** Must be called for each probe batch. Its results may arrive much later, but describe the time when it was sent. */
  probesSent(cells: readonly CellId[], nowMs: number): void {
    this.#inGraceWhenProbed = new Set(cells.filter((cell) => this.#inGrace(cell, nowMs)));
  }

  /** Whether the cell is past its grace period, and already was when the latest probe batch was sent. */
  isOverFor(cell: CellId, nowMs: number): boolean {
    return !this.#inGraceWhenProbed.has(cell) && !this.#inGrace(cell, nowMs);
  }

  #inGrace(cell: CellId, nowMs: number): boolean {
    return nowMs < this.#endsAtMs && !this.#reconnected.has(cell);
  }
}
