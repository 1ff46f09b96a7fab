import { posix } from 'node:path';
import { readFileSync } from '../../../support/files/read.js';
import { below, folderOf, relativePath } from '../../../support/files/tree.js';
import { bytesAsText } from '../../../support/text/text.js';
import type { RuntimeContext } from '../runtime.js';

/** A line that is one quoted path starts a module's entry. */
const ENTRY_START = /^(?="(?:[^"\\\n]|\\.)+"[ \t\r]*$)/m;

/**
 * Copies the modules that a cache of gdk-pixbuf or GTK lists, and writes the cache anew for their places. The tools
 * that make such a cache load each module, so they cannot serve another target. `subpath` leads to its folder.
 */
export function deployCachedModules(
  to: RuntimeContext,
  subpath: string,
  cacheName: string,
  folder: string,
): string | undefined {
  const cache = to.installation.find(`${subpath}/${cacheName}`);
  if (cache === undefined) return undefined;
  const entries = bytesAsText(readFileSync(cache))
    .split(ENTRY_START)
    .flatMap((entry) => {
      const [, path, rest = ''] = /^"((?:[^"\\\n]|\\.)+)"(.*)/s.exec(entry) ?? [];
      const file = path?.replace(/.*[\\/]/, '');
      const source = file && to.installation.find(`${subpath}/${folder}/${file}`);
      if (!source) return [];
      const target = below(to.format === 'ELF' ? to.site.libraries : to.inPrefix(`${subpath}/${folder}`), file);
      if (to.copy(source, target).length === 0) return [];
      return `${JSON.stringify(nameFor(to, target))}${Buffer.from(rest, 'latin1')
        .toString()
        .replace(/^#.*\n/gm, '')}`;
    });
  const target = to.inPrefix(`${subpath}/${cacheName}`);
  to.write(target, entries.join(''));
  to.searchLibrariesFrom(/^gmodule-2\.0/);
  return target;
}

/** A name that leads to a module wherever the bundle is. */
function nameFor({ format, site, programs }: RuntimeContext, module: string): string {
  if (format === 'ELF') return posix.basename(module);
  if (format === 'PE')
    return below(site.isPrefixOfDlls ? '' : 'bin', relativePath(site.prefix, module)).replaceAll('/', '\\');
  const [folder, ...others] = new Set(programs.map(folderOf));
  return folder === undefined || others.length > 0
    ? `@loader_path/${relativePath(site.libraries, module)}`
    : `@executable_path/${relativePath(folder, module)}`;
}
