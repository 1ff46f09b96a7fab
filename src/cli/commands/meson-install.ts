import type { Command } from 'commander';
import { installNameTool } from '../../compat/install-name-tool.js';
import type { BundleOptions } from '../../install/options.js';
import { BUNDLE_OPTIONS } from '../../install/options.js';
import { installFromMeson } from '../../integrations/meson/install.js';
import { addFlags } from '../flags/from-table.js';
import { printLines, printProgress, printWarning } from '../report/output.js';

export function define(command: Command): void {
  command
    .description("merge and fix up a Meson project's install; for meson.add_install_script()")
    .argument('[path]', 'a program, app or folder below the prefix', '.');
  addFlags(command, BUNDLE_OPTIONS).action(async (path: string, options: BundleOptions) => {
    const editNames = (args: string[]): void => installNameTool(args, printWarning);
    const { files, warnings, summaries } = await installFromMeson(path, options, {
      progress: printProgress,
      editNames,
    });
    warnings.forEach(printWarning);
    printLines(files.filter(({ written }) => written).map((file) => `Installing ${file.path}`));
    printLines(summaries);
  });
}
