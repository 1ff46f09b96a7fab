import { existsSync, readFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { readCode } from '../../formats/macho/read.js';

/** Does what Apple's install_name_tool does with these arguments. */
export type EditNames = (args: string[]) => void;

/**
 * Makes the edits that Meson asked of meson/staging/install_name_tool, which noted them in `record`. Meson would name
 * the project's libraries by their final paths, where this machine may have an older version. They keep their @rpath
 * names instead, and each file that needs one gets an rpath to it.
 */
export function applyRpaths(record: string, stage: string, edit: EditNames): void {
  const words = existsSync(record) ? readFileSync(record, 'utf8').split('\0').slice(0, -1) : [];
  while (words.length > 0) {
    const [file = '', ...args] = words.splice(0, Number(words.shift()));
    const [code] = readCode(file);
    if (!code) continue;
    const wanted = args.flatMap((flag, at) => {
      const [first = '', second = ''] = args.slice(at + 1);
      if (flag === '-add_rpath') return first.split(':');
      if (flag !== '-change' || !code.macho.dependencies.some(({ name }) => name === first)) return [];
      return [`@loader_path/${relative(dirname(file), dirname(join(stage, second)))}`];
    });
    const added = [...new Set(wanted)].filter((rpath) => !code.macho.rpaths.some(({ path }) => path === rpath));
    if (added.length > 0) edit([...added.flatMap((rpath) => ['-add_rpath', rpath]), file]);
  }
}
