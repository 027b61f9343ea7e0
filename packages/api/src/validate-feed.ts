/** Validates the external items of a simulation, with the code that validates a live grid's. */
import type { GridState, Item as AcceptedItem } from '@cellflow/history';
import { PendingItems } from '@cellflow/runtime';
import { InputError, ItemRefusedError } from './errors.ts';
import type { FeedResult, Item } from './types.ts';

export interface ValidatedFeed {
  /** The items that are not duplicates. */
  readonly accepted: readonly AcceptedItem[];
  /** One for each item that was given, in order. */
  readonly results: readonly FeedResult[];
}

/** Validates the items of the next round, and throws if one is refused. It does not change the grid state. */
export function validateFeed(gridState: GridState, feed: readonly Item[]): ValidatedFeed {
  if (!Array.isArray(feed satisfies unknown))
    throw new InputError('feed must be a list of items, such as [{ id: "p1", color: "blue" }].');
  const pendingItems = new PendingItems({ gridState });
  const results = Array.from(feed, (item, index): FeedResult => {
    const { result } = pendingItems.submit(item, () => undefined, false);
    if (!result.ok)
      throw new ItemRefusedError(result.error, feed.length > 1 ? `feed[${index}]: ${result.message}` : result.message);
    const { id, duplicate, differs } = result;
    return { id, duplicate, ...(differs && { differs }) };
  });
  return { accepted: pendingItems.pending, results };
}
