import { printable } from '@cellflow/scenario';
import { causalEvents } from '../causal-events.ts';
import type { TracedMessage } from '../entries.ts';
import { MessageFormatter } from '../message-formatter.ts';
import type { Format } from './format.ts';

/** ShiViz reads a file's first line as the regular expression for events, and its second as the execution delimiter. */
const PREAMBLE = '(?<host>\\S+) (?<clock>{.*})\\n(?<event>.*)\n\n';
const GAPS_HOST = 'gaps';

type Clock = Map<string, number>;

/**
 * A log with vector clocks. ShiViz requires each host's events to be numbered consecutively from 1, so a clock counts
 * only the events that pass the filter. Clocks still propagate along every message, which preserves the order that
 * filtered-out messages impose.
 */
export const shiviz: Format = async function* (entries, wanted, scenario) {
  const formatter = new MessageFormatter(scenario);
  const clocks = new Map<string, Clock>();
  const clockAtSend = new WeakMap<TracedMessage, Clock>();
  const clockOf = (host: string): Clock => {
    const clock = clocks.get(host) ?? new Map<string, number>();
    clocks.set(host, clock);
    return clock;
  };
  const logEvent = (host: string, text: string): string => {
    const clock = clockOf(host);
    clock.set(host, (clock.get(host) ?? 0) + 1);
    return `${host} ${JSON.stringify(Object.fromEntries(clock))}\n${printable(text)}\n`;
  };
  const describe = ({ round, message }: TracedMessage, verb: string, peer: string): string =>
    `${verb} ${message.kind} ${peer} in round ${round}, attempt ${message.attempt}: ${formatter.message(message)}`;

  yield PREAMBLE;
  for await (const event of causalEvents(entries, formatter)) {
    if (event.type === 'gap') {
      if (wanted(event)) yield logEvent(GAPS_HOST, `gap: ${formatter.gap(event)}`);
    } else if (event.type === 'send') {
      const { process, entry } = event;
      if (wanted(entry)) yield logEvent(process, describe(entry, 'send', `to ${formatter.name(entry.message.to)}`));
      clockAtSend.set(entry, new Map(clockOf(process)));
    } else if (event.type === 'receive') {
      const { process, entry } = event;
      const clock = clockOf(process);
      for (const [host, time] of clockAtSend.get(entry) ?? []) clock.set(host, Math.max(time, clock.get(host) ?? 0));
      if (wanted(entry))
        yield logEvent(process, describe(entry, 'receive', `from ${formatter.name(entry.message.from)}`));
    }
  }
};
