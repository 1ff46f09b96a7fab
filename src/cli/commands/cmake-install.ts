import type { Command } from 'commander';
import { installProject } from '../../integrations/cmake/install.js';
import type { InstallRequest } from '../../integrations/cmake/stage.js';
import { commaSeparated, repeated } from '../flags/parsers.js';
import { printLines, printProgress, printWarning } from '../report/output.js';

export const hidden = true;

interface Flags extends Omit<InstallRequest, 'builds' | 'destdir'> {
  /** CMAKE_INSTALL_MESSAGE. */
  message: string;
}

export function define(command: Command): void {
  command
    .description("install a CMake project's slices as one; UniversalBundle.cmake calls this")
    .argument('<builds...>')
    .requiredOption('--cmake <program>')
    .requiredOption('--prefix <dir>')
    .requiredOption('--config <name>')
    .requiredOption('--component <name>')
    .requiredOption('--strip-tool <program>')
    .requiredOption('--message <level>')
    .option('--strip')
    .option('--prefer <arch>')
    .option('--archs <a,b>', '', commaSeparated)
    .option('--define <name=value>', '', repeated)
    .action(install);
}

async function install(builds: InstallRequest['builds'], flags: Flags): Promise<void> {
  const request = { ...flags, builds, destdir: process.env.DESTDIR ?? '' };
  const { files, messages, warnings, summaries } = await installProject(request, (text) => process.stderr.write(text));
  messages.forEach(printProgress);
  warnings.forEach(printWarning);
  const shown = files.filter(({ written }) => flags.message !== 'NEVER' && (written || flags.message !== 'LAZY'));
  printLines(shown.map(({ path, written }) => `${written ? 'Installing' : 'Up-to-date'}: ${path}`));
  printLines(summaries);
}
