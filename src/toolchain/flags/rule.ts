import { quoteSh } from '../render/quoting/sh.js';

/** What a wrapper does with some of its arguments. The first rule that matches is taken. */
export interface FlagRule {
  /** Patterns of sh. */
  flags: string[];
  /** How many of the arguments that follow belong to the flag. */
  values: number;
  /** A command of sh. The flag is `$1`, its values are `$2` and on, and what it appends to `$@` is passed on. */
  action: string;
}

/** `flags` is a list with spaces between its items. */
export function runs(flags: string, action: string, values = 0): FlagRule {
  return { flags: flags.trim().split(/\s+/), values, action };
}

/** Changes nothing that the result's users could notice, so it is left out. */
export function harmless(flags: string, values = 0): FlagRule {
  return runs(flags, ':', values);
}

export function becomes(flags: string, words: string, values = 0): FlagRule {
  return runs(flags, `set -- "$@" ${words}`, values);
}

export function kept(flags: string, values = 0): FlagRule {
  return becomes(flags, ownWords(values).join(' '), values);
}

/** For a linker that is reached through a compiler. */
export function forwarded(flags: string, values = 0): FlagRule {
  return becomes(flags, `-Xlinker ${ownWords(values).join(' -Xlinker ')}`, values);
}

/** `why` follows the flag's name, and gives the way out. */
export function refused(flags: string, why: string): FlagRule {
  return runs(flags, `xbin_refuse "$1" ${quoteSh(why)}`);
}

/** Left out with a warning: the result works, but is not quite what was asked for. */
export function warned(flags: string, why: string, values = 0): FlagRule {
  return runs(flags, `printf 'xbin: warning: %s %s\\n' "$1" ${quoteSh(why)} >&2`, values);
}

function ownWords(values: number): string[] {
  return Array.from({ length: values + 1 }, (_, index) => `"$${index + 1}"`);
}
