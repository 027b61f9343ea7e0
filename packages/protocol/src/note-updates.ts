import { deepEqual } from './deep-equal.ts';
import type { Notes } from './policy.ts';

interface NoteUpdate {
  readonly kind: string;
  readonly body: unknown;
}

/**
 * The notes that a cell sends to a neighbor that waits for an update. `published` is what the neighbor has, or null for a
 * full sync, in which a kind that is not sent becomes null.
 */
export function noteUpdates(notes: Notes, published: Notes | null): readonly NoteUpdate[] {
  let changed: readonly NoteUpdate[] | null = null;
  for (const kind in notes) {
    const body = notes[kind];
    if (!deepEqual(body, published?.[kind] ?? null))
      changed = changed ? [...changed, { kind, body }] : [{ kind, body }];
  }
  // The neighbor cannot tell silence from delay, so it gets one note even if there is nothing to say.
  return (
    changed ??
    Object.entries(notes)
      .slice(0, 1)
      .map(([kind, body]) => ({ kind, body }))
  );
}
