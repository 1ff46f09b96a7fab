import type { Command } from 'commander';
import type { PackageOptions } from '../../package/options.js';
import { PACKAGE_OPTIONS } from '../../package/options.js';
import { createPackage } from '../../package/package.js';
import { addFlags } from '../flags/from-table.js';
import { type JsonFlag, report } from '../report/output.js';
import { describePackage, withProgress } from '../report/packaging.js';

export function define(command: Command): void {
  command
    .description('verify an app or a folder, and pack it as a .dmg, .AppImage, .zip or .tar.gz')
    .argument('<path>')
    .requiredOption(
      '--out <file>',
      'the file to write; its ending picks the format, and {target} stands for such as linux-x86_64',
    );
  addFlags(command, PACKAGE_OPTIONS)
    .option('--json', 'print the result as JSON')
    .action(async (path: string, flags: PackageOptions & JsonFlag & { out: string }) => {
      const result = await withProgress((progress) => createPackage(path, flags.out, flags, progress));
      report(flags, result, () => describePackage(result));
    });
}
