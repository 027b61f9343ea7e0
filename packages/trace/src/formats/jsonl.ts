import { printable } from '@cellflow/scenario';
import type { TraceEntry } from '../entries.ts';
import { MessageFormatter } from '../message-formatter.ts';
import type { Format } from './format.ts';

function lineOf(entry: TraceEntry, formatter: MessageFormatter): object {
  const { round } = entry;
  if (entry.type === 'gap') {
    const { cause, since, sender, missing } = entry;
    const body = { cause, since, sender: sender === null ? null : formatter.name(sender), missing };
    return { round, attempt: 0, kind: 'gap', from: 'observer', to: [], body, text: formatter.gap(entry) };
  }
  const { message } = entry;
  const { attempt, epoch, kind, trail } = message;
  const [from, to] = [formatter.name(message.from), formatter.name(message.to)];
  const [body, text] = [formatter.body(message), formatter.message(message)];
  return { round, attempt, kind, from, to, body, text, epoch, timeUs: trail?.timeUs };
}

export const jsonl: Format = async function* (entries, wanted, scenario) {
  const formatter = new MessageFormatter(scenario);
  // JSON.stringify leaves some control characters unescaped. `printable` uses JSON's escapes, so no value changes.
  for await (const entry of entries)
    if (wanted(entry)) yield `${printable(JSON.stringify(lineOf(entry, formatter)))}\n`;
};
