import type { Tree } from '../../../support/tree.js';
import { physical } from '../../../support/tree.js';
import type { Layout } from '../../model/layout.js';
export function libraryFolder(layout: Layout, tree: Tree): string {
  return physical(tree, layout.libDir ?? 'lib');
}
