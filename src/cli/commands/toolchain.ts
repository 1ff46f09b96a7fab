import { join } from 'node:path';
import type { Command } from 'commander';
import { columns, count } from '../../support/words.js';
import type { ToolchainOptions } from '../../toolchain/model.js';
import { quoteSh } from '../../toolchain/quote.js';
import { resolveToolchain } from '../../toolchain/resolve.js';
import { writeToolchain } from '../../toolchain/write.js';
import { printJson, printLines, printWarning } from '../output.js';
import { addToolchainFlags } from '../toolchain-flags.js';

interface Flags extends ToolchainOptions {
  out?: string;
  json?: boolean;
}

export function define(command: Command): void {
  command
    .description('write the toolchain files and compiler wrappers for a target')
    .argument('<target>', 'a name such as macos-universal, or a triple')
    .option('--out <dir>', 'where to write them (default: .xbin/TARGET)');
  addToolchainFlags(command).option('--json', 'print the result as JSON').action(generate);
}

function generate(name: string, flags: Flags): void {
  const toolchain = resolveToolchain(name, flags);
  const { target, compiler, warnings } = toolchain;
  const out = flags.out ?? join('.xbin', target);
  const written = writeToolchain(toolchain, out);
  warnings.forEach(printWarning);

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
      ['why', compiler.reason],
      ['folder', `${out} (${state})`],
      ['next', `cmake -B build --toolchain ${quoteSh(join(out, 'toolchain.cmake'))}`],
    ]),
  );
}
