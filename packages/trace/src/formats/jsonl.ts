import { printable } from '@cellflow/scenario';
import type { Entry } from '../entries.ts';
import { Wording } from '../message-formatter.ts';
import type { Format } from './format.ts';

function lineOf(entry: Entry, wording: Wording): object {
  const { round } = entry;
  if (entry.type === 'gap') {
    const { cause, since, sender, missing } = entry;
    const body = { cause, since, sender: sender === null ? null : wording.name(sender), missing };
    return { round, attempt: 0, kind: 'gap', from: 'observer', to: [], body, text: wording.gap(entry) };
  }
  const { message } = entry;
  const { attempt, epoch, kind, trail } = message;
  const [from, to] = [wording.name(message.from), wording.name(message.to)];
  const [body, text] = [wording.body(message), wording.message(message)];
  return { round, attempt, kind, from, to, body, text, epoch, timeUs: trail?.timeUs };
}

export const jsonl: Format = async function* (entries, wanted, scenario) {
  const wording = new Wording(scenario);
  // JSON leaves some control characters as they are. The escapes of `printable` are JSON's too, so no value changes.
  for await (const entry of entries) if (wanted(entry)) yield `${printable(JSON.stringify(lineOf(entry, wording)))}\n`;
};
