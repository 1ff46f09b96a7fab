/** How a compiler or an assembler starts an error in a source file. */
const IN_SOURCE = /^\S.*:\d+:\d+: (fatal )?error: /m;

export function isCompileError(output: string): boolean {
  return IN_SOURCE.test(output);
}

export function compileErrorHint(output: string): string | undefined {
  return warningHint(output) ?? assemblyHint(output);
}

/** A compiler that is newer than the project, or another than its authors use, warns of more. */
function warningHint(output: string): string | undefined {
  const [, language = '', name] =
    /^\S.*?\.(\w+):\d+:\d+: error: .*\[-Werror(?:,-W|=)([\w+-]+)=?\]$/m.exec(output) ?? [];
  if (name === undefined) return undefined;
  const variable = language === 'c' ? 'CFLAGS' : language === 'h' ? 'CFLAGS or CXXFLAGS' : 'CXXFLAGS';
  return (
    'This is a warning that the project makes an error with -Werror. Turn that off with its own option after --, ' +
    `or put -Wno-error=${name} in ${variable}.`
  );
}

function assemblyHint(output: string): string | undefined {
  if (!/^(\S.*\.[sS]|<instantiation>):\d+:\d+: error: /m.test(output)) return undefined;
  return "The target's assembler refuses this code. Look for the project's option that turns it off, and give it after --.";
}
