import type { Tree } from '../../support/files/tree.js';
import { follow } from '../../support/files/tree.js';
import type { Findings } from '../model/platform.js';
export function checkSymlinks(tree: Tree, findings: Findings): void {
  for (const [path, entry] of tree) {
    if (entry.type !== 'link') continue;
    const end = follow(tree, path);
    if (end?.exists === false)
      findings.warnings.push(`${path} is a symbolic link to ${entry.target}, which does not exist.`);
    if (end) continue;
    const remedy = 'Replace the link with a copy of its target, or with a relative link inside the bundle.';
    findings.faults.push({
      kind: 'symlink',
      subject: path,
      archs: [],
      cause: `this link to ${entry.target} leaves the bundle`,
      remedy,
    });
  }
}
