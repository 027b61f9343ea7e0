import { at } from '@cellflow/base';
import { fingerprintOf, type Item } from '@cellflow/history';
import type { Scenario } from '@cellflow/scenario';
import type { JournalState } from '../journal/journal-state.ts';
import {
  MAX_ID_BYTES,
  MAX_ITEM_PAYLOAD_BYTES,
  MAX_WAITING_ITEMS,
  type RefusalCode,
  submitRequestSchema,
  type SubmitResult,
} from './messages.ts';

/** Sends the reply to one submit request. It is called at most once. */
export type ReplyCallback = (result: SubmitResult) => void;

/** A reply, and the function that sends it. */
export interface PendingReply {
  readonly reply: ReplyCallback;
  readonly result: SubmitResult;
}

export interface Submission {
  readonly result: SubmitResult;
  /** Whether the reply must wait until the item has been committed. If so, `committed` returns it. */
  readonly isDeferred: boolean;
}

/** A client that retries no longer waits for its older requests, so only the latest few for each item get a reply. */
const MAX_REPLIES_PER_ITEM = 8;

const refused = (error: RefusalCode, message: string): SubmitResult => ({ ok: false, error, message });
const duplicateOf = (id: string, differs: boolean): SubmitResult => ({
  ok: true,
  id,
  duplicate: true,
  ...(differs && { differs }),
});
const quoted = (text: string): string => JSON.stringify(text.slice(0, 60));

const demandIds = new WeakMap<Scenario, ReadonlySet<string>>();

function demandIdsOf(scenario: Scenario): ReadonlySet<string> {
  const ids = demandIds.get(scenario) ?? new Set(scenario.demand.map(({ id }) => id));
  demandIds.set(scenario, ids);
  return ids;
}

/** Submitted items that are not in the journal yet. An item is acknowledged only after its round has committed. */
export class PendingItems {
  readonly #journalState: Pick<JournalState, 'gridState'>;
  readonly #pending = new Map<string, { readonly item: Item; readonly replies: readonly PendingReply[] }>();

  constructor(journalState: Pick<JournalState, 'gridState'>) {
    this.#journalState = journalState;
  }

  get pending(): Item[] {
    return Array.from(this.#pending.values(), ({ item }) => item);
  }

  submit(body: unknown, reply: ReplyCallback, draining: boolean): Submission {
    const item = this.#parse(body);
    if ('ok' in item) return { result: item, isDeferred: false };
    const { id } = item;
    const { items } = this.#journalState.gridState;
    if (items.isDuplicate(id)) return { result: duplicateOf(id, items.differs(item)), isDeferred: false };

    const existing = this.#pending.get(id);
    const refusal = existing ? null : this.#refuseNew(item, draining);
    if (refusal) return { result: refusal, isDeferred: false };
    const result: SubmitResult = existing
      ? duplicateOf(id, fingerprintOf(existing.item) !== fingerprintOf(item))
      : { ok: true, id, duplicate: false };
    this.#pending.set(id, {
      item: existing?.item ?? item,
      replies: [...(existing?.replies ?? []), { reply, result }].slice(-MAX_REPLIES_PER_ITEM),
    });
    return { result, isDeferred: true };
  }

  /** Removes the items that a round has committed, and returns the replies to their requests. */
  committed(items: readonly Item[]): PendingReply[] {
    return items.flatMap(({ id }) => {
      const replies = this.#pending.get(id)?.replies ?? [];
      this.#pending.delete(id);
      return replies;
    });
  }

  /** Returns null if the grid can take this new item. */
  #refuseNew(item: Item, draining: boolean): SubmitResult | null {
    if (draining) return refused('draining', 'The grid is draining, and places nothing more.');
    const { scenario, items } = this.#journalState.gridState;
    if (demandIdsOf(scenario).has(item.id))
      return refused('reserved-id', `A row of the scenario's demand has the id ${quoted(item.id)}. Choose another.`);
    const pending = this.pending.filter(({ cell, color }) => cell === item.cell && color === item.color);
    if (items.waiting.countAt(item) + pending.length < MAX_WAITING_ITEMS) return null;
    return refused(
      'queue-full',
      `${MAX_WAITING_ITEMS} items already wait at that source. Try again when some have been placed.`,
    );
  }

  /** Returns the item, or a refusal if the request is invalid. */
  #parse(body: unknown): Item | SubmitResult {
    const parsed = submitRequestSchema.safeParse(body);
    if (!parsed.success) {
      const { path, message } = at(parsed.error.issues, 0);
      const cause = body === undefined ? 'It is not JSON' : [...path.map(String), message.slice(0, 200)].join(': ');
      return refused('malformed', `${cause}. Send an object like {"id": "p1", "color": "blue", "payload": "text"}.`);
    }
    const { id, color: name, source, payload = '' } = parsed.data;
    // MessagePack would replace a lone surrogate, so the text in the delivery would differ from the text submitted.
    if (/\p{Cs}/u.test(id + ' ' + payload)) return refused('malformed', 'The id or the payload is not valid Unicode.');
    for (const [field, text, maxBytes] of [
      ['id', id, MAX_ID_BYTES],
      ['payload', payload, MAX_ITEM_PAYLOAD_BYTES],
    ] as const) {
      const bytes = Buffer.byteLength(text);
      if (bytes > maxBytes)
        return refused(
          'too-large',
          `The ${field} has ${bytes} bytes, and may have ${maxBytes}. Keep large data elsewhere, under the id.`,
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
