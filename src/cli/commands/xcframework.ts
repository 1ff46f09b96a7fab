import type { Command } from 'commander';
import { count } from '../../support/text/words.js';
import { type XcframeworkOptions, xcframework } from '../../universal/xcframework/assemble.js';
import { type JsonFlag, report } from '../report/output.js';

export function define(command: Command): void {
  command
    .description('assemble builds of a library for several Apple platforms into an XCFramework')
    .argument('<input...>', 'static libraries, dylibs, frameworks, or install prefixes that hold one')
    .requiredOption('--out <path>', 'the .xcframework to write')
    .option('--headers <dir>', "the libraries' headers (default: the include/ beside each one's lib/)")
    .option('--json', 'print the result as JSON')
    .action(async (inputs: string[], flags: XcframeworkOptions & JsonFlag & { out: string }) => {
      const result = await xcframework(inputs, flags.out, flags);
      report(flags, result, () => [
        ...result.libraries.map(({ path, headers }) => (headers ? `${path}, with headers` : path)),
        `${result.path}: ${count(result.libraries.length, 'platform')}`,
      ]);
    });
}
