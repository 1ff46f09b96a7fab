import type { Command } from 'commander';
import type { FixupOptions } from '../../bundle/options.js';
import { installNameTool } from '../../compat/install-name-tool.js';
import { installFromMeson } from '../../drivers/meson/install.js';
import type { AppOptions } from '../../package/app/assemble.js';
import { addAppFlags } from '../flags/app.js';
import { addFixupFlags } from '../flags/bundle.js';
import { printLines, printProgress, printWarning } from '../report/output.js';

export function define(command: Command): void {
  command
    .description("merge and fix up a Meson project's install; for meson.add_install_script()")
    .argument('[path]', 'a program, app or folder below the prefix', '.');
  addAppFlags(addFixupFlags(command)).action(async (path: string, options: FixupOptions & AppOptions) => {
    const editNames = (args: string[]): void => installNameTool(args, printWarning);
    const { files, warnings } = await installFromMeson(path, options, { progress: printProgress, editNames });
    warnings.forEach(printWarning);
    printLines(files.filter(({ written }) => written).map((file) => `Installing ${file.path}`));
  });
}
