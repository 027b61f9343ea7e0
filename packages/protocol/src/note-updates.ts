import { deepEqual } from './deep-equal.ts';
import type { Notes } from './policy.ts';

/**
 * The notes that a cell sends to a neighbor that waits for an update, each with its kind. `published` is what the neighbor
 * has, or null for a full sync, in which a kind that is not sent becomes null.
 */
export function noteUpdates(notes: Notes, published: Notes | null): [kind: string, body: unknown][] {
  const all = Object.entries(notes);
  const changed = all.filter(([kind, body]) => !deepEqual(body, published?.[kind] ?? null));
  // The neighbor cannot tell silence from delay, so it gets one note even if there is nothing to say.
  return changed.length > 0 ? changed : all.slice(0, 1);
}
