import { writeFileSync } from 'node:fs';
import type { Command } from 'commander';
import { defFile } from '../../formats/pe/def-file.js';
import { readPe } from '../../formats/pe/read.js';
import { XbinError } from '../../support/errors.js';

export const hidden = true;

export function define(command: Command): void {
  command
    .description("list a DLL's exports in a .def file; the linker's wrapper calls this for --output-def")
    .argument('<dll>')
    .argument('<out>')
    .action((dll: string, out: string) => {
      const pe = readPe(dll);
      if (!pe) throw new XbinError(`${dll}: this is no DLL or program for Windows. Leave out --output-def.`);
      writeFileSync(out, defFile(pe));
    });
}
