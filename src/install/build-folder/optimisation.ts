/** Whether a compiler that gets these flags optimises. The last level counts, and none is the default. */
export function optimises(flags: readonly string[]): boolean {
  const level = flags.findLast((flag) => /^[-/]O(\d|[sgzdx]|fast)?$/.test(flag));
  return level !== undefined && !/[0gd]$/.test(level);
}

export function unoptimisedWarning(cause: string, remedy: string): string {
  return `this is a debug build, without optimisation (${cause}). For a release, ${remedy}.`;
}
