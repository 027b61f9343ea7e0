import type { Summary } from '@cellflow/history';
import { printable } from '@cellflow/scenario';

const TERMINAL_EVERY_MS = 100;
const LOG_EVERY_MS = 2000;
const ERASE_LINE = '\r\x1b[K';

/** Progress on standard error: one line that rewrites itself on a terminal, and a line now and then in a log. */
export class Progress {
  readonly #everyMs = process.stderr.isTTY ? TERMINAL_EVERY_MS : LOG_EVERY_MS;
  #shownMs = performance.now();

  /** `line` is called only when it is time to show one. */
  update(line: () => string): void {
    if (performance.now() - this.#shownMs < this.#everyMs) return;
    this.#shownMs = performance.now();
    const { isTTY, columns } = process.stderr;
    const text = printable(line());
    process.stderr.write(isTTY ? ERASE_LINE + text.slice(0, (columns || 80) - 1) : `${text}\n`);
  }

  /** A line that stays. */
  say(text: string): void {
    this.clear();
    process.stderr.write(`${printable(text)}\n`);
  }

  clear(): void {
    if (process.stderr.isTTY) process.stderr.write(ERASE_LINE);
  }
}

export function deliveries(delivered: Summary['delivered']): string {
  const byColor = Object.entries(delivered);
  const total = byColor.reduce((sum, [, count]) => sum + count, 0);
  return `${total} (${byColor.map(([color, count]) => `${color} ${count}`).join(', ')})`;
}

export function progressLine({ rounds, onGrid, delivered }: Summary, down: number): string {
  return `round ${rounds}: ${onGrid} on the grid, ${down} down, delivered ${deliveries(delivered)}`;
}
