import { basename, dirname } from 'node:path';
import type { Command } from 'commander';
import { dylibbundler } from '../../compat/dylibbundler/dylibbundler.js';
import { DYLIBBUNDLER_USAGE, readSettings } from '../../compat/dylibbundler/settings.js';
import { count } from '../../support/text/words.js';
import { standIn } from '../flags/stand-in.js';
import { describePlan } from '../report/fixup.js';
import { printLines, printWarning } from '../report/output.js';

export function define(command: Command): void {
  const description = 'copy and rename the libraries of macOS programs, with the flags of dylibbundler';
  standIn(command, description, DYLIBBUNDLER_USAGE, async (args) => {
    const settings = readSettings(args);
    if (!settings) return command.outputHelp();
    const result = await dylibbundler(settings);
    const { steps, changed, warnings } = result;
    warnings.forEach(printWarning);
    const copies = steps.flatMap(({ sources }) => sources.map((from) => ` * ${basename(from)} from ${dirname(from)}/`));
    // The plan's last line is for a dry run.
    const edits = describePlan(result).slice(0, -1);
    if (settings.has('-n') || !settings.has('-q')) printLines(settings.has('-v') ? edits : copies);
    if (!settings.has('-n') && !settings.has('-q')) printLines([`${count(changed.length, 'file')} changed`]);
  });
}
