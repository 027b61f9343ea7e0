/** The notes and step messages under a user's policy. They are the same for all, so a trace can be read without the code. */
import * as z from 'zod';
import { closed, describeClosed } from '../closed.ts';
import { describeStep } from '../crossing/describe.ts';
import { asks, crossingSteps, offerSchema } from '../crossing/messages.ts';
import { isPlainObject } from '../deep-equal.ts';
import { color } from '../fields.ts';
import type { Names } from '../policy.ts';

const MAX_DESCRIPTION_LENGTH = 200;

export const noteKinds = {
  state: z
    .object({ asks, closed, color: color.optional().describe('With `asks`: the color that will be offered') })
    .describe('Whether the sender is about to send an offer.'),
  note: z.unknown().describe("The `note` that the sender's policy returned in the round before. Null if it has none."),
};
export type UserNotes = { readonly [Kind in keyof typeof noteKinds]: z.infer<(typeof noteKinds)[Kind]> };

export const steps = crossingSteps(offerSchema);

/** JSON would print an infinite number as null, so it becomes text. */
export function withInfinityAsText(value: unknown): unknown {
  if (typeof value === 'number') return Number.isFinite(value) ? value : String(value);
  if (Array.isArray(value)) return value.map(withInfinityAsText);
  if (typeof value !== 'object' || value === null || !isPlainObject(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, withInfinityAsText(item)]));
}

export function describe(kind: string, body: unknown, names: Names): string {
  if (kind === 'state') {
    const state = body as UserNotes['state'];
    return describeClosed(state) + (state.asks ? 'will offer' : 'nothing to offer');
  }
  const text = describeStep(kind, body, names) ?? JSON.stringify(withInfinityAsText(body ?? null));
  return text.length > MAX_DESCRIPTION_LENGTH ? `${text.slice(0, MAX_DESCRIPTION_LENGTH)}…` : text;
}
