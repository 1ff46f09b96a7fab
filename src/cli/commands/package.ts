import type { Command } from 'commander';
import type { PackageOptions } from '../../package/package.js';
import { addExcludeFlag, addSigningFlags } from '../bundle-flags.js';
import { commaSeparated } from '../flags.js';
import { type JsonFlag, report } from '../output.js';
import { addPackageFlags, describePackage, packageWithProgress } from '../packaging.js';

export function define(command: Command): void {
  command
    .description('verify an app or a folder, and pack it as a .dmg, .zip or .tar.gz')
    .argument('<path>')
    .requiredOption('--out <file>', 'the file to write; its ending picks the format');
  addExcludeFlag(addSigningFlags(addPackageFlags(command)))
    .option('--arch <a,b>', 'as for verify', commaSeparated)
    .option('--min-os <version>', 'as for verify')
    .option('--json', 'print the result as JSON')
    .action(async (path: string, flags: PackageOptions & JsonFlag & { out: string }) => {
      const result = await packageWithProgress(path, flags.out, flags);
      report(flags, result, () => [describePackage(result)]);
    });
}
