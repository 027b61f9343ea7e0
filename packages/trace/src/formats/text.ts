import { POLICY_REVISIONS } from '@cellflow/protocol';
import { isInRound } from '@cellflow/runtime';
import { printable } from '@cellflow/scenario';
import { kindsOf, MessageFormatter } from '../message-formatter.ts';
import type { Format } from './format.ts';

const NAME_WIDTH = 'coordinator'.length;
const KIND_WIDTH = Math.max(
  ...POLICY_REVISIONS.flatMap((policy) => Object.keys(kindsOf(policy))).map((kind) => kind.length),
);
const BEFORE_ROUNDS = 'before the first round';
const MAX_REMEMBERED_ATTEMPTS = 16;

/** A heading for each attempt of a round, and a line for each message with its time since the start of the attempt. */
export const text: Format = async function* (entries, wanted, scenario) {
  const formatter = new MessageFormatter(scenario);
  /** The start time of each recent attempt, by heading. A late message may belong to an earlier attempt. */
  const startTimesUs = new Map<string, number>();
  let printedHeading: string | null = null;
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
    if (!startTimesUs.has(heading)) startTimesUs.set(heading, trail?.timeUs ?? 0);
    if (startTimesUs.size > MAX_REMEMBERED_ATTEMPTS) startTimesUs.delete(startTimesUs.keys().next().value ?? '');
    if (!wanted(entry)) continue;

    if (heading !== printedHeading) yield `${printedHeading === null ? '' : '\n'}${heading}\n`;
    printedHeading = heading;
    const elapsedMs = trail ? ((trail.timeUs - (startTimesUs.get(heading) ?? 0)) / 1000).toFixed(1) : '?';
    const route = `${formatter.name(from).padStart(NAME_WIDTH)} → ${formatter.name(to).padEnd(NAME_WIDTH)}`;
    yield `${elapsedMs.padStart(7)} ms  ${route}  ${kind.padEnd(KIND_WIDTH)}  ${printable(formatter.message(message))}\n`;
  }
};
