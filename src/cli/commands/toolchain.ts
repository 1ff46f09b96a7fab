import { join } from 'node:path';
import type { Command } from 'commander';
import { UsageError } from '../../support/errors.js';
import { columns, count } from '../../support/text/words.js';
import type { ToolchainOptions } from '../../toolchain/model.js';
import { resolveToolchain } from '../../toolchain/resolve.js';
import { foreignDepsWarnings } from '../../toolchain/targets/built-for.js';
import { writeToolchain } from '../../toolchain/write.js';
import { addTargetArgument, addToolchainFlags, namedTarget } from '../flags/toolchain.js';
import { nextStep } from '../report/next-step.js';
import { printJson, printLines, printWarning } from '../report/output.js';
import { slowStartNote } from '../report/zig-note.js';

interface Flags extends ToolchainOptions {
  target?: string;
  out?: string;
  json?: boolean;
}

export function define(command: Command): void {
  addTargetArgument(command, 'a name such as macos-universal, or a triple')
    .description('write the toolchain files and compiler wrappers for a target')
    .option('--out <dir>', 'where to write them (default: .xbin/TARGET)');
  addToolchainFlags(command).option('--json', 'print the result as JSON').action(generate);
}

function generate(argument: string | undefined, flags: Flags): void {
  const name = namedTarget(argument, flags.target);
  if (name === undefined)
    throw new UsageError('Name a target, as in `xbin toolchain macos-universal`. `xbin targets` lists them.');
  const toolchain = resolveToolchain(name, flags);
  const { target, compiler, warnings } = toolchain;
  const out = flags.out ?? join('.xbin', target);
  const written = writeToolchain(toolchain, out);
  [...warnings, ...foreignDepsWarnings(toolchain)].forEach(printWarning);

  const slices = toolchain.slices.map(({ arch, triple, minOs, sysroot }) => ({
    arch,
    triple,
    minOs: minOs || undefined,
    sysroot,
  }));
  if (flags.json) {
    printJson({ target, compiler, slices, ...written });
    return;
  }
  const state = written.changed.length > 0 ? `${count(written.changed.length, 'file')} written` : 'up to date';
  printLines(
    columns([
      ['target', `${target}: ${slices.map(({ arch, minOs }) => (minOs ? `${arch} from ${minOs}` : arch)).join(', ')}`],
      ['compiler', `${compiler.name} ${compiler.version} (${compiler.path})`],
      ['why', compiler.reason + slowStartNote(compiler.name)],
      ['folder', `${out} (${state})`],
      ['next', nextStep(out)],
    ]),
  );
}
