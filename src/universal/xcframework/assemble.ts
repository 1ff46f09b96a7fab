import { extname, join } from 'node:path';
import { UsageError, XbinError } from '../../support/errors.js';
import { futureRealPath, isFolder } from '../../support/files/paths.js';
import { realpathSync } from '../../support/files/read.js';
import { follow, type Tree } from '../../support/files/tree.js';
import { buildPlist, readPlist } from '../../support/text/plist.js';
import { changeFolder, reseal } from '../output.js';
import { type Library, readLibraries } from './libraries.js';
import { addVariant } from './variant.js';

export interface XcframeworkOptions {
  /** The headers of every library, in place of the `include` of each one's prefix. */
  headers?: string;
}

export interface XcframeworkResult {
  path: string;
  libraries: { identifier: string; path: string; headers?: string }[];
  warnings: string[];
}

const INFO = 'Info.plist';
const PACKAGE_TYPE = 'XFWK';
/** Xcode tells the kind of a library by its ending alone. */
const ENDINGS = { framework: '.framework', 'static library': '.a', dylib: '.dylib' };

/** Assembles builds of one library for several Apple platforms. Those for one platform are merged. */
export async function xcframework(
  inputs: readonly string[],
  out: string,
  options: XcframeworkOptions = {},
): Promise<XcframeworkResult> {
  if (extname(out) !== '.xcframework') throw new UsageError(`--out ${out} must end in .xcframework. Add that.`);
  const libraries = withHeaders(inputs.flatMap(readLibraries), options);
  checkKinds(libraries);
  const sources = libraries.flatMap(({ path, headers }) => (headers === undefined ? [path] : [path, headers]));
  if (sources.includes(futureRealPath(out))) throw new UsageError(`--out ${out} is an input. Choose another name.`);
  return changeFolder(out, sources, (tree, transaction) => {
    checkReplaceable(out, tree);
    tree.clear();
    const variants = [...new Set(libraries.map(({ platform }) => platform))].sort().flatMap((platform) => {
      const [first, ...rest] = libraries.filter((library) => library.platform === platform);
      return first ? [addVariant([first, ...rest], tree, transaction)] : [];
    });
    checkLinks(tree);
    const info = { AvailableLibraries: variants, CFBundlePackageType: PACKAGE_TYPE, XCFrameworkFormatVersion: '1.0' };
    const warnings = [...warningsAbout(libraries), ...reseal(tree, transaction)];
    transaction.stage(tree, INFO, 0o644, buildPlist(info, join(out, INFO)));
    return {
      path: transaction.root,
      libraries: variants.map(({ LibraryIdentifier: identifier, LibraryPath, HeadersPath }) => ({
        identifier,
        path: `${identifier}/${LibraryPath}`,
        headers: HeadersPath && `${identifier}/${HeadersPath}`,
      })),
      warnings: [...new Set(warnings)],
    };
  });
}

function withHeaders(libraries: Library[], { headers }: XcframeworkOptions): Library[] {
  if (headers === undefined) return libraries;
  if (!isFolder(headers)) throw new UsageError(`--headers ${headers} is not a folder. Give the one that holds them.`);
  if (libraries.some(({ kind }) => kind === 'framework'))
    throw new UsageError('--headers is for libraries: a framework holds its own headers. Leave it out.');
  return libraries.map((library) => ({ ...library, headers: realpathSync(headers) }));
}

function checkKinds(libraries: readonly Library[]): void {
  const [first] = libraries;
  if (!first) throw new UsageError('There is nothing to assemble. Give libraries or frameworks.');
  for (const { kind, path, name } of libraries) {
    if (kind !== first.kind) {
      throw new XbinError(
        `${first.path} is a ${first.kind} and ${path} is a ${kind}, but an XCFramework holds one kind. Give one kind.`,
      );
    }
    if (extname(name) !== ENDINGS[kind]) {
      const remedy = kind === 'dylib' ? 'Give it such an install name' : 'Rename it';
      throw new XbinError(`${path}: Xcode takes a ${kind} only under a name that ends in ${ENDINGS[kind]}. ${remedy}.`);
    }
    if (kind === 'framework' && name !== first.name)
      throw new XbinError(`${first.path} and ${path} are different frameworks. Give builds of one.`);
  }
}

function checkReplaceable(out: string, tree: Tree): void {
  if (tree.size === 0 || (tree.has(INFO) && readPlist(join(out, INFO)).CFBundlePackageType === PACKAGE_TYPE)) return;
  throw new XbinError(
    `${out}: this folder is no XCFramework, so it was not replaced. Move it, or choose another --out.`,
  );
}

function checkLinks(tree: Tree): void {
  for (const [path, entry] of tree) {
    if (entry.type !== 'link' || follow(tree, path)?.exists) continue;
    throw new XbinError(`${path}: this link to ${entry.target} would lead nowhere. Replace it with the file itself.`);
  }
}

function warningsAbout(libraries: readonly Library[]): string[] {
  return libraries.flatMap(({ kind, path, platform, headers, binary }) => {
    const ids = binary.slices.flatMap(({ macho }) => macho?.id?.name ?? []);
    const id = ids.find((name) => !name.startsWith('@'));
    const lacksHeaders = kind !== 'framework' && headers === undefined;
    return [
      ...(lacksHeaders ? [`${path} has no headers with it. Name their folder with --headers.`] : []),
      ...(id ? [`${path}: an app will look for it at ${id}. Give it an install name that starts with @rpath/.`] : []),
      ...(kind === 'dylib' && platform === 'ios'
        ? ['The App Store takes no iOS app that embeds a bare dylib. Use a framework or a static library there.']
        : []),
    ];
  });
}
