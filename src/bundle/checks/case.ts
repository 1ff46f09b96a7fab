import type { Image } from '../../loader/graph.js';
import { below, folderOf } from '../../support/files/tree.js';
import type { BundleView, Findings } from '../model/platform.js';
export function checkCase<I extends Image>({ tree }: BundleView<I>, findings: Findings): void {
  const seen = new Map<string, string>();
  for (const path of tree.keys()) {
    const folder = folderOf(path);
    const key = below(folder, path.slice(folder.length).normalize('NFC').toLowerCase());
    const other = seen.get(key);
    seen.set(key, path);
    if (other === undefined) continue;
    const cause = `it differs from ${other} only in case, so they are one file on the user's disk`;
    findings.faults.push({
      kind: 'conflict',
      subject: path,
      archs: [],
      cause,
      remedy: 'Rename or remove one of the two.',
    });
  }
}
