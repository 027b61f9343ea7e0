/** Appends an item to the list that a map holds at the key, and starts that list if there is none. */
export function appendAt<Key, Item>(lists: Map<Key, Item[]>, key: Key, item: Item): void {
  const list = lists.get(key);
  if (list) list.push(item);
  else lists.set(key, [item]);
}
