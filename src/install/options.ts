import type { FixupOptions } from '../bundle/options.js';
import { FIXUP_OPTIONS } from '../bundle/options.js';
import { APP_OPTIONS, type AppOptions } from '../package/options.js';
import { type OptionTable, pickOptions, type Values } from '../support/option-table.js';

/** What `xbin_bundle()` and its Meson and Make twins take. */
export const BUNDLE_OPTIONS = {
  ...FIXUP_OPTIONS,
  ...APP_OPTIONS,
  prefer: { value: 'arch', help: "where the slices install different files under one name, take this one's" },
} as const satisfies OptionTable;

export interface BundleOptions extends Values<typeof BUNDLE_OPTIONS> {}

/** Parts the options of `xbin app` from the fixup's. `app` is absent if none of them is set. */
export function splitAppOptions(options: BundleOptions): { app?: AppOptions; rest: FixupOptions } {
  const app = pickOptions(APP_OPTIONS, options);
  return { app: Object.keys(app).length > 0 ? app : undefined, rest: pickOptions(FIXUP_OPTIONS, options) };
}

/** Lists are joined in order. Of other values, the first that is set wins. */
export function joinOptions(all: readonly FixupOptions[]): FixupOptions {
  const joined: Record<string, unknown> = {};
  for (const [name, value] of all.flatMap((options) => Object.entries(options))) {
    const earlier = joined[name];
    joined[name] = Array.isArray(earlier) ? [...new Set([...earlier, ...(value ?? [])])] : earlier || value;
  }
  return joined;
}
