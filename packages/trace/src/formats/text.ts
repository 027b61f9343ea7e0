import { printable } from '@cellflow/scenario';
import { isInRound } from '../entries.ts';
import { MessageFormatter } from '../message-formatter.ts';
import type { Format } from './format.ts';

const NAME_WIDTH = 'coordinator'.length;
const BEFORE_ROUNDS = 'before the first round';
const TRIES_REMEMBERED = 16;

/** A heading for each try of a round, and a line for each message, with its milliseconds into the try. */
export const text: Format = async function* (entries, wanted, scenario) {
  const formatter = new MessageFormatter(scenario);
  const kindWidth = Math.max(...Object.keys(formatter.kinds).map((kind) => kind.length));
  /** When the latest tries began. A straggler may belong to one before the last. */
  const beganUs = new Map<string, number>();
  let shown: string | null = null;
  let heading = BEFORE_ROUNDS;

  for await (const entry of entries) {
    if (entry.type === 'gap') {
      if (wanted(entry)) yield `  ! gap: ${printable(formatter.gap(entry))}\n`;
      continue;
    }
    const { message } = entry;
    const { epoch, round, attempt, from, to, kind, trail } = message;
    if (isInRound(message)) {
      heading = `round ${round}${attempt > 1 ? `, attempt ${attempt}` : ''}${epoch > 1 ? ` (epoch ${epoch})` : ''}`;
    } else if (entry.round > 0 && heading === BEFORE_ROUNDS) {
      heading = `round ${entry.round}`;
    }
    if (!beganUs.has(heading)) beganUs.set(heading, trail?.timeUs ?? 0);
    if (beganUs.size > TRIES_REMEMBERED) beganUs.delete(beganUs.keys().next().value ?? '');
    if (!wanted(entry)) continue;

    if (heading !== shown) yield `${shown === null ? '' : '\n'}${heading}\n`;
    shown = heading;
    const elapsedMs = trail ? ((trail.timeUs - (beganUs.get(heading) ?? 0)) / 1000).toFixed(1) : '?';
    const route = `${formatter.name(from).padStart(NAME_WIDTH)} → ${formatter.name(to).padEnd(NAME_WIDTH)}`;
    yield `${elapsedMs.padStart(7)} ms  ${route}  ${kind.padEnd(kindWidth)}  ${printable(formatter.message(message))}\n`;
  }
};
