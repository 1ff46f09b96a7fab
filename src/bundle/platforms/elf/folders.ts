import type { Tree } from '../../../support/files/tree.js';
import { physical } from '../../../support/files/tree.js';
import type { Layout } from '../../model/layout.js';
export function libraryFolder(layout: Layout, tree: Tree): string {
  return physical(tree, layout.libDir ?? 'lib');
}
