import type { Summary } from '@cellflow/history';
import { printable } from '@cellflow/scenario';

const TERMINAL_INTERVAL_MS = 100;
const LOG_INTERVAL_MS = 2000;
const ERASE_LINE = '\r\x1b[K';

/**
 * Writes progress to standard error. On a terminal it redraws a single line; otherwise it prints a line periodically.
 */
export class Progress {
  readonly #intervalMs = process.stderr.isTTY ? TERMINAL_INTERVAL_MS : LOG_INTERVAL_MS;
  #lastUpdateMs = performance.now();

  /** Updates the progress line. Updates are rate-limited, and `line` is called only when one is due. */
  update(line: () => string): void {
    if (performance.now() - this.#lastUpdateMs < this.#intervalMs) return;
    this.#lastUpdateMs = performance.now();
    const { isTTY, columns } = process.stderr;
    const text = printable(line());
    process.stderr.write(isTTY ? ERASE_LINE + text.slice(0, (columns || 80) - 1) : `${text}\n`);
  }

  /** Prints a permanent line, which later updates do not overwrite. */
  log(text: string): void {
    this.clear();
    process.stderr.write(`${printable(text)}\n`);
  }

  clear(): void {
    if (process.stderr.isTTY) process.stderr.write(ERASE_LINE);
  }
}

export function formatDelivered(delivered: Summary['delivered']): string {
  const byColor = Object.entries(delivered);
  const total = byColor.reduce((sum, [, count]) => sum + count, 0);
  return `${total} (${byColor.map(([color, count]) => `${color} ${count}`).join(', ')})`;
}

export function progressLine({ rounds, onGrid, delivered }: Summary, down: number): string {
  return `round ${rounds}: ${onGrid} on the grid, ${down} down, delivered ${formatDelivered(delivered)}`;
}
