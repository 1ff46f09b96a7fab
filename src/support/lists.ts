/** For lists that grow with the number of files: `push(...items)` puts them on the stack, which holds about 120,000. */
export function pushAll<T>(list: T[], items: Iterable<T>): void {
  for (const item of items) list.push(item);
}

/** Adds to the list that a map has under `key`, and makes that list if there is none. */
export function addTo<Key, T>(lists: Map<Key, T[]>, key: Key, ...items: T[]): void {
  const list = lists.get(key);
  if (list) list.push(...items);
  else lists.set(key, items);
}

export function groupBy<T, Key>(items: Iterable<T>, keyOf: (item: T) => Key): Map<Key, T[]> {
  const groups = new Map<Key, T[]>();
  for (const item of items) addTo(groups, keyOf(item), item);
  return groups;
}

export function groupByPath<T extends { path: string }>(items: readonly T[]): Map<string, T[]> {
  return groupBy(items, ({ path }) => path);
}

/** What `known` has under `key`, which is computed the first time. */
export function remembered<Key, Value>(known: Map<Key, Value>, key: Key, compute: () => Value): Value {
  let value = known.get(key);
  if (value === undefined) {
    value = compute();
    known.set(key, value);
  }
  return value;
}
