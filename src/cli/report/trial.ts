import { basename } from 'node:path';
import { columns } from '../../support/text/words.js';
import { quoteSh } from '../../toolchain/render/quoting/sh.js';
import type { Suggestion, TryResult } from '../../try/model.js';

export function describeTrial({ program, status, traced, missingLibraries, suggestions }: TryResult): string[] {
  const ending = `${basename(program)} exited with status ${status}`;
  const flags = suggestions.filter(({ flag }) => flag !== undefined);
  const bundled = suggestions.filter(({ flag }) => flag === undefined);
  const pointers = suggestions.filter(({ needsPointer }) => needsPointer);
  const places = pointers.map(({ destination }) => `{bundle}/${destination}`).join(', ');
  if (missingLibraries.length + suggestions.length === 0)
    return [traced ? `${ending}, and missed nothing that this machine has` : ending];
  const section = (heading: string, rows: string[][]): string[] =>
    rows.length === 0 ? [] : [heading, ...columns(rows).map((line) => `  ${line}`)];
  return [
    ending,
    ...section(
      'It links libraries that the bundle lacks. Run xbin fixup on it:',
      missingLibraries.map((name) => [name]),
    ),
    ...section(
      'It looked in vain for files that this machine has. Add those that it needs to xbin fixup:',
      flags.map((each) => [`${each.flag} ${quoteSh(each.value ?? '')}`, `# ${example(each)}`]),
    ),
    ...section(
      'The bundle has these, but the program looked elsewhere:',
      bundled.map(({ missed: [first = ''], destination }) => [destination, `# ${first}`]),
    ),
    ...(pointers.length > 0
      ? [`It looks at fixed paths. If it reads a variable, add --env NAME=VALUE for ${places}`]
      : []),
  ];
}

function example({ missed: [first = '', ...others] }: Suggestion): string {
  const names = new Set(others.map((path) => basename(path)).filter((name) => name !== basename(first)));
  return basename(first) + (names.size > 0 ? ` and ${names.size} more` : '');
}
