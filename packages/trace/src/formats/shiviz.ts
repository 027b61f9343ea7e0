import { printable } from '@cellflow/scenario';
import type { Traced } from '../entries.ts';
import { happenings } from '../happenings.ts';
import { MessageFormatter } from '../message-formatter.ts';
import type { Format } from './format.ts';

/** ShiViz reads a file's first line as the parser, and its second as the delimiter between executions. */
const PREAMBLE = '(?<host>\\S+) (?<clock>{.*})\\n(?<event>.*)\n\n';
const GAPS_HOST = 'gaps';

type Clock = Map<string, number>;

/**
 * A log with vector clocks. ShiViz wants each host's events numbered from 1 with none left out, so a clock counts only
 * the events shown. It still travels with every message, and so keeps the order that the hidden ones impose.
 */
export const shiviz: Format = async function* (entries, wanted, scenario) {
  const formatter = new MessageFormatter(scenario);
  const clocks = new Map<string, Clock>();
  const carried = new WeakMap<Traced, Clock>();
  const clockOf = (host: string): Clock => {
    const clock = clocks.get(host) ?? new Map<string, number>();
    clocks.set(host, clock);
    return clock;
  };
  const event = (host: string, text: string): string => {
    const clock = clockOf(host);
    clock.set(host, (clock.get(host) ?? 0) + 1);
    return `${host} ${JSON.stringify(Object.fromEntries(clock))}\n${printable(text)}\n`;
  };
  const tell = ({ round, message }: Traced, verb: string, whom: string): string =>
    `${verb} ${message.kind} ${whom} in round ${round}, attempt ${message.attempt}: ${formatter.message(message)}`;

  yield PREAMBLE;
  for await (const happening of happenings(entries, formatter)) {
    if (happening.type === 'gap') {
      if (wanted(happening)) yield event(GAPS_HOST, `gap: ${formatter.gap(happening)}`);
    } else if (happening.type === 'send') {
      const { process, entry } = happening;
      if (wanted(entry)) yield event(process, tell(entry, 'send', `to ${formatter.name(entry.message.to)}`));
      carried.set(entry, new Map(clockOf(process)));
    } else if (happening.type === 'receive') {
      const { process, entry } = happening;
      const clock = clockOf(process);
      for (const [host, time] of carried.get(entry) ?? []) clock.set(host, Math.max(time, clock.get(host) ?? 0));
      if (wanted(entry)) yield event(process, tell(entry, 'receive', `from ${formatter.name(entry.message.from)}`));
    }
  }
};
