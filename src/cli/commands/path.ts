import type { Command } from 'commander';
import { packagePath } from '../../support/host/package-root.js';
import { type JsonFlag, report } from '../report/output.js';

const FOLDERS = { cmake: 'cmake-modules', meson: 'meson', make: 'make', compat: 'cmake-modules/compat' } as const;

export function define(command: Command): void {
  command
    .description("print the folder that holds a build system's plugin files")
    .addArgument(command.createArgument('<system>').choices(Object.keys(FOLDERS)))
    .option('--json', 'print the result as JSON')
    .action((system: keyof typeof FOLDERS, flags: JsonFlag) => {
      const path = packagePath(FOLDERS[system]);
      report(flags, { path }, () => [path]);
    });
}
