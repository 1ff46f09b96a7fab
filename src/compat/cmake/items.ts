// The steps of fixup_bundle, for projects that take them one by one.
import { chmodSync, realpathSync, statSync } from 'node:fs';
import type { Findings } from '../../bundle/for-compat.js';
import { packageLibrary } from '../../bundle/for-compat.js';
import { readCode } from '../../formats/macho/read.js';
import { readMachOImages } from '../../loader/apple/image.js';
import { XbinError } from '../../support/errors.js';
import { realPath } from '../../support/files/paths.js';
import { addEntry, readTree, relativizeLinks } from '../../support/files/tree.js';
import { changeFolder } from '../../universal/output.js';
import { installNameTool } from '../install-name-tool.js';
import type { Request } from './protocol.js';

type Warn = (message: string) => void;

/** Unlike `cmake -E copy_directory`, this keeps the links that frameworks consist of. */
export async function copyBundle(request: Request): Promise<string[]> {
  const source = realpathSync.native(request.text('src'));
  const entries = readTree(source);
  relativizeLinks(source, entries);
  await changeFolder(request.text('dst'), [source], (tree) => {
    for (const [path, entry] of entries) addEntry(tree, path, entry);
  });
  return [];
}

export async function copyFramework(request: Request, warn: Warn): Promise<string[]> {
  const source = request.text('resolved_item');
  const target = request.text('resolved_embedded_item');
  const [library] = readMachOImages(realPath(source) ?? source);
  const folder = /^(.*\.framework)\//s.exec(target)?.[1];
  const findings: Findings = { faults: [], warnings: [] };
  const options = { frameworkHeaders: request.flag('BU_COPY_FULL_FRAMEWORK_CONTENTS') };
  const pack = library && packageLibrary(library, { name: source }, options, findings);
  if (!pack?.binary || folder === undefined)
    throw new XbinError(`${source} and ${target} are not both a framework's library. Give NAME.framework/.../NAME.`);
  await changeFolder(folder, [], (tree) => {
    for (const [path, entry] of pack.entries) if (path !== '') addEntry(tree, path, entry);
  });
  findings.warnings.forEach(warn);
  return [];
}

/** BU_CHMOD_BUNDLE_ITEMS. xbin replaces files, so it matters only to the steps that follow. */
export function applyChmod(request: Request, files: readonly string[]): void {
  if (request.flag('BU_CHMOD_BUNDLE_ITEMS')) for (const file of files) chmodSync(file, statSync(file).mode | 0o200);
}

/** Only Mach-O files have names to change. */
export function renameItem(request: Request, warn: Warn): string[] {
  const path = request.text('resolved_embedded_item');
  const [slice] = readCode(path);
  const stale = request.list('_xbin_rpaths').filter((rpath) => slice?.macho.rpaths.some((each) => each.path === rpath));
  const edits = [...request.list('_xbin_edits'), ...stale.flatMap((rpath) => ['-delete_rpath', rpath])];
  if (slice && edits.length > 0) installNameTool([...edits, path], warn);
  applyChmod(request, [path]);
  return [];
}
