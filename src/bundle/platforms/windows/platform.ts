import { posix } from 'node:path';
import { ARCHITECTURES, readPe } from '../../../formats/pe/read.js';
import { type PeImage, readPeImages } from '../../../loader/pe-image.js';
import { sharedFolders } from '../../../loader/processes.js';
import { NEEDS_REDISTRIBUTABLE, windowsLoader } from '../../../loader/windows.js';
import { below, folderOf, type Tree } from '../../../support/tree.js';
import { compareVersions } from '../../../support/versions.js';
import { packageFile } from '../../gather/plugins.js';
import { isolatedPath } from '../../model/bare-machine.js';
import type { Layout } from '../../model/layout.js';
import type { BundleView, FileDescription, Findings, Platform, WriteJob } from '../../model/platform.js';
import type { VerifyOptions } from '../../options.js';
import { LLVM_STRIP } from '../../write/strip.js';

/** Windows looks beside the program, so DLLs are copied there and nothing is edited. */
export const windows: Platform<PeImage> = {
  name: 'PE',
  foldsCase: true,
  architectures: ARCHITECTURES,
  renamesLibraries: false,
  joinsArchitectures: false,
  signs: false,
  read: readPeImages,
  describe,
  load: windowsLoader,
  libraryFolder,
  // A plugin imports from its program, which is loaded already.
  canLink: (folder, target) => folderOf(target) === folder || /\.exe$/i.test(target),
  pluginFolder: (layout, tree, programs) => libraryFolder(layout, tree, layout.lone ?? '', programs),
  // The name keeps the spelling that it has on disk.
  packageLibrary: (library, edge) =>
    packageFile(library, { name: spelledName(edge.foundAt ?? library.path, edge.name) }),
  qt: {
    platformPlugin: 'qwindows',
    folders: (_layout, _tree, program) => ({
      prefix: folderOf(program),
      plugins: below(folderOf(program), 'plugins'),
      conf: folderOf(program),
    }),
  },
  relink: ({ placed }) =>
    placed.map(({ path, image }) => ({ path, before: image, after: { ...image, path: isolatedPath(path) } })),
  check,
  strip: {
    tools: ({ arch }) => [
      `${arch}-w64-mingw32-strip`,
      ...LLVM_STRIP,
      ...(process.platform === 'win32' ? ['strip'] : []),
    ],
    flags: ['--strip-all'],
    // Microsoft's linker keeps symbols in a separate file, and strip would break a signature.
    applies: ({ pe }) => pe.hasSymbols && !pe.isSigned,
  },
  write,
};

function spelledName(path: string, wanted: string): string {
  const onDisk = posix.basename(path);
  return onDisk.toLowerCase() === wanted.toLowerCase() ? onDisk : wanted;
}

/** The folder of the nearest program. */
function libraryFolder(_layout: Layout, _tree: Tree, path: string, programs: readonly string[]): string {
  const folders = [...new Set(programs.map(folderOf))];
  if (folders.includes(folderOf(path))) return folderOf(path);
  const nearness = (folder: string): number =>
    sharedFolders(`${folder}/`, path) + (posix.basename(folder) === 'bin' ? 0.5 : 0);
  return folders.sort((left, right) => nearness(right) - nearness(left))[0] ?? folderOf(path);
}

function describe(path: string): FileDescription | undefined {
  const pe = readPe(path);
  if (!pe) return undefined;
  const type = `${pe.isManagedOnly ? '.NET ' : ''}${pe.isDll ? 'library' : 'executable'}`;
  const signature = pe.isSigned ? { kind: 'identity' } : undefined;
  return {
    path,
    format: 'PE',
    slices: [{ arch: pe.arch, type, size: pe.size, platform: 'windows', minOs: pe.subsystemVersion, signature }],
  };
}

function check({ images, processes }: BundleView<PeImage>, { minOs }: VerifyOptions, findings: Findings): void {
  const edges = processes.flatMap((process) => process.edges).filter(({ rule }) => rule === NEEDS_REDISTRIBUTABLE);
  const names = [...new Set(edges.map(({ name }) => name.toLowerCase()))].sort();
  if (names.length > 0) {
    const debug = names.some((name) => name.endsWith('d.dll'))
      ? ' The debug runtime is not in it: ship a release build.'
      : '';
    findings.warnings.push(
      `Users need the Visual C++ redistributable for ${names.join(', ')}. To bundle the runtime instead, give its folder with --search.${debug}`,
    );
  }
  for (const [path, [image]] of images) {
    if (!image || minOs === undefined || compareVersions(image.pe.subsystemVersion, minOs) <= 0) continue;
    const cause = `it needs Windows ${image.pe.subsystemVersion}, and --min-os promises ${minOs}`;
    findings.faults.push({
      kind: 'min-os',
      subject: path,
      archs: [image.arch],
      cause,
      remedy: 'Link it for the older subsystem version, or raise --min-os.',
    });
  }
}

function write({ tree, binaries, copyUnedited }: WriteJob<PeImage>): void {
  copyUnedited();
  for (const [path, [binary]] of binaries) {
    const entry = tree.get(path);
    if (binary && binary.source !== binary.before && entry?.type === 'file')
      tree.set(path, { ...entry, source: binary.source.pe.path });
  }
}
