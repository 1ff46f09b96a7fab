import type { FixupOptions } from '../../bundle/options.js';

/** Lists are joined in order. Of other values, the first that is set wins. */
export function joinOptions(all: readonly FixupOptions[]): FixupOptions {
  const joined: Record<string, unknown> = {};
  for (const [name, value] of all.flatMap((options) => Object.entries(options))) {
    const earlier = joined[name];
    joined[name] = Array.isArray(earlier) ? [...new Set([...earlier, ...(value ?? [])])] : earlier || value;
  }
  return joined;
}
