import type { Command } from 'commander';
import type { FileDescription } from '../../bundle/binaries.js';
import { type AppDescription, inspect } from '../../bundle/inspect.js';
import { columns } from '../../support/text/words.js';
import { type JsonFlag, printError, report } from '../report/output.js';

export function define(command: Command): void {
  command
    .description('show the format, slices, minimum OS and signature of files, or which apps in a folder are universal')
    .argument('<path...>')
    .option('--json', 'print the result as JSON')
    .action(async (paths: string[], flags: JsonFlag) => {
      const result = await inspect(paths);
      report(flags, result, () => [...describeApps(result.apps), ...result.files.flatMap(describeFile)]);
      result.errors.forEach(printError);
      if (result.errors.length > 0) process.exitCode = 1;
    });
}

function describeApps(apps: readonly AppDescription[]): string[] {
  const lines = columns(
    apps.map(({ path, kind, archs, minOs }) => [
      path,
      kind,
      archs.join(', '),
      minOs === undefined ? '' : `${minOs} or later`,
    ]),
  );
  const kinds = [...new Set(apps.map(({ kind }) => kind))].sort();
  const totals = kinds.map((kind) => `${apps.filter((app) => app.kind === kind).length} ${kind}`);
  return apps.length > 1 ? [...lines, `${apps.length} apps: ${totals.join(', ')}`] : lines;
}

function describeFile({ path, format, slices }: FileDescription): string[] {
  const rows = slices.map(({ arch, type, platform, minOs, signature }) => [
    `  ${arch}`,
    type,
    [platform, minOs].filter((part) => part !== undefined).join(' '),
    signature ? describeSignature(signature) : format === 'ELF' ? '' : 'unsigned',
  ]);
  return [`${path}: ${format}${slices.length > 1 ? ', universal' : ''}`, ...columns(rows)];
}

function describeSignature({
  kind,
  identifier,
  team,
  hardened,
}: NonNullable<FileDescription['slices'][number]['signature']>): string {
  const by =
    kind === 'ad hoc'
      ? 'ad hoc'
      : kind === 'linker'
        ? 'by the linker'
        : `with an identity${team === undefined ? '' : ` of team ${team}`}`;
  return `signed ${by}${identifier === undefined ? '' : ` as ${identifier}`}${hardened ? ', hardened' : ''}`;
}
