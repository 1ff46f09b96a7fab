/** What to add to a line about this compiler, so that a first build does not seem to hang. */
export function slowStartNote(compiler: string): string {
  return compiler.startsWith('zig') ? " (zig's first link builds its libraries, which takes minutes)" : '';
}
