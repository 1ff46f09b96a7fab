/** Flags that only some calls use, such as compiling but not assembling, must not fail a build under -Werror. */
export function quietly(flags: readonly string[]): string[] {
  return ['--start-no-unused-arguments', ...flags, '--end-no-unused-arguments'];
}
