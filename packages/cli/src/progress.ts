import type { RunChecker, Summary } from '@cellflow/history';
import { printable } from '@cellflow/scenario';

const TERMINAL_INTERVAL_MS = 100;
const LOG_INTERVAL_MS = 2000;
/** A progress line names each color only if there are at most this many. */
const MAX_NAMED_COLORS = 4;
/** At most this many lines stay below the progress line, so that they fit any terminal. */
const MAX_PINNED_LINES = 8;

/** Breaks text at spaces into lines of at most `width` characters. */
function wrap(text: string, width: number): string[] {
  return (
    text
      .match(new RegExp(`.{1,${width}}(?= |$)|.{1,${width}}`, 'g'))
      ?.map((line, index) => (index > 0 ? line.trimStart() : line)) ?? []
  );
}

/** Where the run stands, and what must not scroll away while it lasts. */
export interface ProgressState {
  readonly line: string;
  readonly pinned?: readonly string[];
}

/**
 * Writes progress to standard error. On a terminal it redraws the last lines of the screen. Otherwise it prints a line
 * periodically.
 */
export class Progress {
  readonly #intervalMs = process.stderr.isTTY ? TERMINAL_INTERVAL_MS : LOG_INTERVAL_MS;
  #lastUpdateMs = performance.now();
  /** The lines that are on the terminal, below the permanent ones. */
  #shown: readonly string[] = [];

  /** Updates are rate-limited, and `state` is called only when one is due. */
  update(state: () => ProgressState): void {
    if (performance.now() - this.#lastUpdateMs >= this.#intervalMs) this.show(state());
  }

  show({ line, pinned = [] }: ProgressState): void {
    this.#lastUpdateMs = performance.now();
    const { isTTY, columns } = process.stderr;
    if (!isTTY) return void process.stderr.write(`${printable([line, ...pinned.slice(0, 1)].join('. '))}\n`);
    const width = Math.max(1, (columns || 80) - 1);
    const below = pinned.flatMap((text) => wrap(printable(text), width));
    if (below.length > MAX_PINNED_LINES)
      below.splice(MAX_PINNED_LINES - 1, Infinity, '… `cellflow status` has the rest'.slice(0, width));
    this.#draw('', [printable(line).slice(0, width), ...below]);
  }

  /** Prints a permanent line, which later updates do not overwrite. */
  log(text: string): void {
    this.#draw(`${printable(text)}\n`, this.#shown);
  }

  clear(): void {
    this.#draw('', []);
  }

  #draw(permanent: string, lines: readonly string[]): void {
    const up = this.#shown.length > 1 ? `\x1b[${this.#shown.length - 1}A` : '';
    const erase = process.stderr.isTTY ? `\r${up}\x1b[J` : '';
    this.#shown = lines;
    // With wrapping off, a line of wide characters cannot take a second row that the next erase would miss.
    process.stderr.write(erase + permanent + (lines.length > 0 ? `\x1b[?7l${lines.join('\n')}\x1b[?7h` : ''));
  }
}

const totalOf = (delivered: Summary['delivered']): number =>
  Object.values(delivered).reduce((sum, count) => sum + count, 0);

export function formatDelivered(delivered: Summary['delivered']): string {
  const byColor = Object.entries(delivered).map(([color, count]) => `${color} ${count}`);
  return `${totalOf(delivered)} (${byColor.join(', ')})`;
}

export function progressLine(runChecker: RunChecker): string {
  const { rounds, onGrid, delivered } = runChecker.summary();
  const { down, closed, draining } = runChecker.gridState;
  const colors = Object.keys(delivered).length;
  const cells = `${down.size} down${closed.size > 0 ? `, ${closed.size} closed` : ''}`;
  const deliveries =
    colors > MAX_NAMED_COLORS ? `${totalOf(delivered)} (${colors} colors)` : formatDelivered(delivered);
  return `round ${rounds}${draining ? ', draining' : ''}: ${onGrid} on the grid, ${cells}, delivered ${deliveries}`;
}
