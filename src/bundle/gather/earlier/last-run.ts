import { hash } from 'node:crypto';
import { realPath } from '../../../support/files/paths.js';
import { existsSync, readFileSync } from '../../../support/files/read.js';
import { stampOf } from '../../../support/files/stamp.js';
import { readNote, writeNote } from '../../../support/records/notes.js';

/** What this machine remembers of the last fixup into a folder. A bundle that was moved or carried away has none. */
export interface LastRun {
  /** The digests of the manifests that it left, by prefix. With others, the folder holds another bundle by now. */
  manifests: Record<string, string>;
  /** The folder that the manifests name sources from. */
  anchor: string;
  /** For each copied binary: the state of its sources, and the fingerprints that tell it from a file put in its place. */
  binaries: Record<string, { state: string; builds: string[] }>;
  /** For each folder that was given as the input of `--out`: the paths that it had. */
  inputs: Record<string, string[]>;
}

const TOPIC = 'bundle';

export function stateOfSources(sources: readonly string[]): string {
  return sources.map((source) => stampOf(realPath(source) ?? source)).join(' ');
}

function manifestDigests(manifests: ReadonlyMap<string, string>): Record<string, string> {
  return Object.fromEntries([...manifests].map(([prefix, file]) => [prefix, hash('sha1', readFileSync(file))]));
}

/** `manifests` are the files of those that the folder has now, by prefix. */
export function readLastRun(root: string, manifests: ReadonlyMap<string, string>): LastRun | undefined {
  const last = existsSync(root) ? readNote<LastRun>(TOPIC, root) : undefined;
  const present = last ? manifestDigests(manifests) : {};
  const recorded = Object.entries(last?.manifests ?? {});
  const isSame =
    recorded.length > 0 ? recorded.every(([prefix, digest]) => present[prefix] === digest) : !('' in present);
  return isSame ? last : undefined;
}

export function writeLastRun(
  root: string,
  manifests: ReadonlyMap<string, string>,
  run: Omit<LastRun, 'manifests'>,
): void {
  writeNote(TOPIC, root, { ...run, manifests: manifestDigests(manifests) });
}
