import { basename, dirname, join } from 'node:path';
import type { MachOFile, MachOSlice } from '../../formats/macho/model.js';
import { readMachO } from '../../formats/macho/read.js';
import { XbinError } from '../../support/errors.js';
import { isFolder, realPath } from '../../support/files/paths.js';
import { realpathSync } from '../../support/files/read.js';
import { readTree, treePath } from '../../support/files/tree.js';

type LibraryKind = 'framework' | 'static library' | 'dylib';

/** What one input holds for one platform. */
export interface Library {
  kind: LibraryKind;
  /** The real path of the file or the framework. */
  path: string;
  /** What it is called in the XCFramework. */
  name: string;
  /** For a framework, the way from it to its binary. */
  inner?: string;
  platform: string;
  /** With the slices of this platform only. */
  binary: MachOFile;
  /** The `include` beside the `lib` that a library lies in. */
  headers?: string;
}

/** Reads a library, a framework, or an install prefix that holds one. A fat file may serve several platforms. */
export function readLibraries(input: string): Library[] {
  const path = realpathSync(input);
  if (!isFolder(path)) return byPlatform(path, basename(input));
  return path.endsWith('.framework') ? readFramework(path) : readLibraries(soleLibraryIn(path));
}

function soleLibraryIn(prefix: string): string {
  const place = /^(lib|Frameworks|Library(\/Frameworks)?)$/;
  const library = /^(lib\/[^/]+\.(a|dylib)|((lib|(Library\/)?Frameworks)\/)?[^/]+\.framework)$/;
  const found = [...readTree(prefix, (path) => place.test(path) || library.test(path))]
    .filter(([path, { type }]) => library.test(path) && type !== 'link')
    .map(([path]) => join(prefix, path));
  const [only] = found;
  if (only !== undefined && found.length === 1) return only;
  throw new XbinError(
    only === undefined
      ? `${prefix}: it holds no library. Give a static library, a dylib, a framework, or a prefix with one in lib/.`
      : `${prefix}: it holds several libraries, and an XCFramework has one. Name one of them:\n` +
          found.map((path) => `  ${path}`).join('\n'),
  );
}

function readFramework(path: string): Library[] {
  const name = basename(path, '.framework');
  const binary = realPath(join(path, name));
  const inner = binary && treePath(path, binary);
  if (!binary || !inner) throw new XbinError(`${path}: the framework has no binary named ${name}. Build it first.`);
  return byPlatform(binary, name).map((library) => ({
    ...library,
    kind: 'framework',
    path,
    name: basename(path),
    inner,
    headers: undefined,
  }));
}

function byPlatform(path: string, givenName: string): Library[] {
  const file = readMachO(path);
  const [first] = file?.slices ?? [];
  if (!file || !first || !file.slices.every(({ isArchive, macho }) => isArchive || macho?.fileType === 'library')) {
    throw new XbinError(`${path}: this is no static library or dylib for an Apple platform. Give one, or a framework.`);
  }
  const kind = first.isArchive ? 'static library' : 'dylib';
  // Xcode embeds a dylib under its file name, and dyld looks for it by its install name.
  const name = first.isArchive ? givenName : basename(first.macho?.id?.name ?? givenName);
  const prefix = dirname(dirname(path));
  const headers = basename(dirname(path)) === 'lib' ? join(prefix, 'include') : undefined;
  return [...new Set(file.slices.map(platformOf))].map((platform) => ({
    kind,
    path,
    name,
    platform,
    binary: { ...file, slices: file.slices.filter((slice) => platformOf(slice) === platform) },
    headers: headers !== undefined && isFolder(headers) ? headers : undefined,
  }));
}

function platformOf({ path, arch, macho }: MachOSlice): string {
  const platform = macho?.builds[0]?.platform;
  if (platform !== undefined && platform !== 'unknown') return platform;
  throw new XbinError(
    `${path}: its ${arch} code does not say which platform it is for. Compile it with a minimum OS, and without -flto.`,
  );
}
