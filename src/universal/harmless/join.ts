import { manifestText, parseManifest, prefixOfManifest } from '../../formats/manifest.js';
import type { Fault } from '../../support/fault.js';
import { readFileSync } from '../../support/files/read.js';
import type { FileEntry } from '../../support/files/tree.js';
import { readPackageFile } from '../prefix/package-files.js';
import { timelessGzip } from './gzip.js';
import { isHeader, selectingHeader } from './headers.js';
import { neutralPackageFile } from './package-text.js';
import { joinedPropertyList } from './property-list.js';

/** What the Finder leaves in a folder, and what macOS puts beside a file where a disk cannot hold its attributes. */
export function isFinderFile(path: string): boolean {
  return /(^|\/)(\.DS_Store|\._[^/]+|Icon\r)$/.test(path);
}

/** One content that serves every architecture, if the versions of a file that is no binary allow it. */
export function joinHarmless(
  path: string,
  versions: readonly { archs: readonly string[]; entry: FileEntry }[],
): { content: Buffer; list?: 'headers' } | undefined {
  const files = versions.map(({ archs, entry }) => ({ archs, source: entry.source }));
  if (isHeader(path)) {
    const content = selectingHeader(files.map(({ archs, source }) => ({ archs, content: readFileSync(source) })));
    return content && { content, list: 'headers' };
  }
  const prefix = prefixOfManifest(path);
  if (prefix !== undefined) {
    const faults: Fault[] = [];
    const parts = files.flatMap(({ source }) => parseManifest(prefix, readFileSync(source, 'utf8'), faults));
    return faults.length > 0 ? undefined : { content: Buffer.from(manifestText(prefix, parts)) };
  }
  const packages = versions.flatMap(({ entry }) => readPackageFile(path, entry) ?? []);
  const content =
    packages.length === versions.length
      ? neutralPackageFile(packages)
      : (joinedPropertyList(path, files) ?? timelessGzip(files.map(({ source }) => source)));
  return content && { content };
}
