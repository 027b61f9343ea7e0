/** The item at an index that the caller knows to be in range. A wrong index is a bug, and fails loudly. */
export function at<Item>(items: ArrayLike<Item>, index: number): Item {
  const item = items[index];
  if (item === undefined) throw new RangeError(`No item at index ${index} of ${items.length}.`);
  return item;
}
