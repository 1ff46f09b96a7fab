/** For lists that grow with the number of files: `push(...items)` puts them on the stack, which holds about 120,000. */
export function pushAll<T>(list: T[], items: Iterable<T>): void {
  for (const item of items) list.push(item);
}
