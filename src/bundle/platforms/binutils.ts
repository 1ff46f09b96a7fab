import { withVersions } from '../../support/process/find.js';
import { variable } from '../../support/records/observations.js';
import type { FixupOptions } from '../options.js';

export const LLVM_STRIP = withVersions('llvm-strip');

export function chosenStrip({ stripTool }: FixupOptions): string | undefined {
  return stripTool ?? (variable('STRIP') || undefined);
}

/** The names that `tool` has beside the user's strip, and then beside each of `usual`. */
export function siblingsOfStrip(
  tool: 'objcopy' | 'dsymutil',
  usual: readonly string[],
  options: FixupOptions,
): string[] {
  const ownName = tool === 'dsymutil' ? /(llvm-)?strip(?=[^/\\]*$)/ : /strip(?=[^/\\]*$)/;
  return [chosenStrip(options) ?? '', ...usual]
    .filter((name) => ownName.test(name))
    .map((name) => name.replace(ownName, tool));
}
