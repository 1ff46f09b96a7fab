const QUOTED_PATH = /(["'])((?:-[ILF])?\$\{[\w.]+\}[^ \t\r\n"']*)\1/g;

/**
 * For a .pc file whose prefix has its spaces escaped, as `${pcfiledir}` has: inside quotes the backslashes would stay.
 * A path keeps its quotes if a variable in it has a bare space.
 */
export function withUnquotedPaths(text: string): string {
  const definitions = text.matchAll(/^[ \t]*([\w.]+)[ \t]*=(.*)/gm);
  const spaced = new Set<string>();
  const namesSpaced = (value: string): boolean => [...spaced].some((name) => value.includes(`\${${name}}`));
  for (const [, name = '', value = ''] of definitions) {
    if (/[^\\][ \t]/.test(value.replace(/[ \t]#.*/, '').trim()) || namesSpaced(value)) spaced.add(name);
  }
  return text.replace(QUOTED_PATH, (quoted, _, path: string) => (namesSpaced(path) ? quoted : path));
}
