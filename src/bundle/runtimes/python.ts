import { posix } from 'node:path';
import { realPath } from '../../support/files/paths.js';
import { readFileSync, statSync } from '../../support/files/read.js';
import { below, folderOf, relativePath } from '../../support/files/tree.js';
import type { BundleContext, Runtime } from './runtime.js';

/** Tests, what builds need, the packages that happen to be installed, and the machine's own settings. */
const LEFT_OUT =
  /^(test|config-[^/]*|(site|dist)-packages|sitecustomize\.py|EXTERNALLY-MANAGED|venv\/scripts\/nt)$|(^|\/)(__pycache__|idle_test)$|\.(a|exe)$/;
const UNCHECKED_HASH = 1;

export const python: Runtime<BundleContext> = {
  name: 'python',
  library: /^(python3\.?\d+[a-z]*(_d)?\.(so|dylib|dll)|Python3?$)/i,
  // Debian's has its library linked in.
  isIn: ({ kind, path }) => kind === 'executable' && /\/python3\.\d+[a-z]*$/.test(path),
  deploy(to) {
    const names = to.libraries.flatMap(({ name, image }) => [name, image.path]);
    const minor = names
      .map((name) => /(?:python3\.?|Versions\/3\.)(\d+t?)[^/]*(\/Python3?)?$/i.exec(name)?.[1])
      .find(Boolean);
    const version = `python3.${minor ?? '*'}`;
    const framework = names.map((name) => /[^/]+\.framework\/Versions\/[^/]+/.exec(name)?.[0]).findLast(Boolean);
    // A new file would break an app's seal.
    if (to.site.contents !== undefined) to.set('default', 'PYTHONDONTWRITEBYTECODE', '1');
    // A framework comes whole.
    const home = framework && below(to.site.libraries, framework);
    if (home && to.fileAt(`${home}/lib/${version}/os.py`)) return to.point('PYTHONHOME', home);

    const landmark = to.installation.find(`lib/${version}/os.py`, `lib64/${version}/os.py`);
    if (landmark) deployForUnix(to, posix.dirname(landmark));
    else if (to.format !== 'PE' || !deployForWindows(to))
      to.lacks(`standard library (lib/${version})`, 'Python will not start');
  },
};

/** MSYS2's has this layout too. */
function deployForUnix(to: BundleContext, source: string): void {
  const target = to.inPrefix(`${/\/lib64\/[^/]+$/.test(source) ? 'lib64' : 'lib'}/${posix.basename(source)}`);
  copyLibrary(to, source, target);
  // The interpreter looks above its own file. A program that embeds Python looks for an interpreter on PATH.
  const isInterpreter = (path: string): boolean => /^(bin\/)?python[\d.]*$/.test(relativePath(to.site.prefix, path));
  if (to.format !== 'PE' && !to.programs.every(isInterpreter)) to.point('PYTHONHOME', to.site.prefix);
}

/** The layouts of python.org's installer and its embeddable package, and of vcpkg. */
function deployForWindows(to: BundleContext): boolean {
  const landmark = to.installation.find('./Lib/os.py', 'tools/python3/Lib/os.py');
  const beside = (name: string): string => below(to.site.libraries, name);
  if (landmark) copyLibrary(to, posix.dirname(landmark), beside('Lib'));
  const takes = (name: string): boolean => /^(?!_test|_ctypes_test).*\.(pyd|dll)$/i.test(name);
  for (const folder of landmark ? to.installation.findAll('./DLLs', 'tools/python3/DLLs') : [])
    to.copy(folder, beside('DLLs'), { takes });
  const packed = landmark ? [] : to.installation.findAll('./python3*.zip');
  for (const file of packed.length > 0 ? [...packed, ...to.installation.findAll('./python3*._pth', './*.pyd')] : [])
    to.copy(file, beside(posix.basename(file)));
  return landmark !== undefined || packed.length > 0;
}

/**
 * Bytecode names the time of its source, which a copy does not keep. Marked as unchecked, it stays in use: else
 * Python would compile at each start.
 */
function copyLibrary(to: BundleContext, source: string, target: string): void {
  const tag = `cpython-3${/\d+(?=t?$)/.exec(source)?.[0] ?? /3\.?(\d+)[^/]*$/.exec(to.libraries[0]?.name ?? '')?.[1]}`;
  const scripts = to
    .copy(source, target, { takes: (path) => !LEFT_OUT.test(path) })
    .filter((path) => path.endsWith('.py'));
  for (const script of scripts.filter((path) => !to.ownFile(path)).map((path) => relativePath(target, path))) {
    const cached = below(folderOf(script), `__pycache__/${posix.basename(script, '.py')}.${tag}.pyc`);
    const file = realPath(`${source}/${cached}`);
    const bytes = file === undefined ? undefined : readFileSync(file);
    if (!bytes || bytes.length < 16) continue;
    const isByTime = bytes.readUInt32LE(4) === 0;
    const stat = statSync(`${source}/${script}`, { throwIfNoEntry: false });
    const isFresh = stat?.size === bytes.readUInt32LE(12) && Math.floor(stat.mtimeMs / 1000) === bytes.readUInt32LE(8);
    if (isByTime && !isFresh) continue;
    if (isByTime) bytes.fill(0, 4, 16).writeUInt32LE(UNCHECKED_HASH, 4);
    to.write(`${target}/${cached}`, bytes);
  }
}
