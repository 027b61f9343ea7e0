import { at } from '@cellflow/base';
import type { Item } from '@cellflow/history';
import type { JournalState } from '../journal/journal-state.ts';
import {
  MAX_ID_BYTES,
  MAX_ITEM_PAYLOAD_BYTES,
  MAX_WAITING_ITEMS,
  type RefusalCode,
  submitRequestSchema,
  type SubmitResult,
} from './messages.ts';

/** Takes the answer to one offer, at most once. */
export type Caller = (receipt: SubmitResult) => void;

export interface Answer {
  readonly caller: Caller;
  readonly receipt: SubmitResult;
}

/** A client that retries has given up on its older requests, so only the latest few are answered. */
const MAX_CALLERS = 8;

const refused = (error: RefusalCode, message: string): SubmitResult => ({ ok: false, error, message });
const quoted = (text: string): string => JSON.stringify(text.slice(0, 60));

/** Offers on their way into the journal. One is acknowledged only after the round that holds it has committed. */
export class PendingItems {
  readonly #journalState: JournalState;
  readonly #pending = new Map<string, { readonly item: Item; readonly callers: readonly Caller[] }>();

  constructor(journalState: JournalState) {
    this.#journalState = journalState;
  }

  get pending(): Item[] {
    return Array.from(this.#pending.values(), ({ item }) => item);
  }

  /** The answer, or null if it must wait for a commit. */
  offer(body: unknown, caller: Caller, draining: boolean): SubmitResult | null {
    const item = this.#read(body);
    if ('ok' in item) return item;
    const { id } = item;
    const { items } = this.#journalState.gridState;
    if (items.knows(id)) return { ok: true, id, duplicate: true };

    const known = this.#pending.get(id);
    if (!known) {
      if (draining) return refused('draining', 'The grid is draining, and places nothing more.');
      const ahead = [...items.waiting, ...this.pending].filter(
        ({ cell, color }) => cell === item.cell && color === item.color,
      );
      if (ahead.length >= MAX_WAITING_ITEMS) {
        return refused(
          'queue-full',
          `${MAX_WAITING_ITEMS} items already wait at that source. Try again when some have been placed.`,
        );
      }
    }
    this.#pending.set(id, {
      item: known?.item ?? item,
      callers: [...(known?.callers ?? []), caller].slice(-MAX_CALLERS),
    });
    return null;
  }

  committed(items: readonly Item[]): Answer[] {
    return items.flatMap(({ id }) => {
      const callers = this.#pending.get(id)?.callers ?? [];
      this.#pending.delete(id);
      return callers.map((caller, index): Answer => ({ caller, receipt: { ok: true, id, duplicate: index > 0 } }));
    });
  }

  #read(body: unknown): Item | SubmitResult {
    const parsed = submitRequestSchema.safeParse(body);
    if (!parsed.success) {
      const { path, message } = at(parsed.error.issues, 0);
      const cause = body === undefined ? 'It is not JSON' : [...path.map(String), message.slice(0, 200)].join(': ');
      return refused('malformed', `${cause}. Send an object like {"id": "p1", "color": "blue", "payload": "text"}.`);
    }
    const { id, color: name, source, payload = '' } = parsed.data;
    // MessagePack would mend a lone surrogate, and the id that came back would not be the one sent.
    if (/\p{Cs}/u.test(id + ' ' + payload)) return refused('malformed', 'The id or the payload is not valid Unicode.');
    for (const [field, text, most] of [
      ['id', id, MAX_ID_BYTES],
      ['payload', payload, MAX_ITEM_PAYLOAD_BYTES],
    ] as const) {
      const bytes = Buffer.byteLength(text);
      if (bytes > most)
        return refused(
          'too-large',
          `The ${field} has ${bytes} bytes, and may have ${most}. Keep large data elsewhere, under the id.`,
        );
    }

    const { colors, floor } = this.#journalState.gridState.scenario;
    const color = colors.findIndex((flow) => flow.name === name);
    if (color < 0)
      return refused(
        'unknown-color',
        `No color is named ${quoted(name)}. The grid has ${colors
          .slice(0, 20)
          .map((flow) => quoted(flow.name))
          .join(', ')}.`,
      );
    const { sources } = at(colors, color);
    const nameOf = (cell: number): string => at(floor.cells, cell).name;
    const cell = sources.find((each) => source === undefined || nameOf(each) === source);
    if (cell !== undefined) return { id, color, cell, payload };
    return refused(
      'unknown-source',
      `${quoted(source ?? '')} is no source of ${quoted(name)}. Use ${sources.slice(0, 20).map(nameOf).join(' or ')}.`,
    );
  }
}
