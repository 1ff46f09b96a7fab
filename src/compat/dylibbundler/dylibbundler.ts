import type { FixupResult } from '../../bundle/for-compat.js';
import { withToolchainDefaults } from '../../support/host/toolchain-variables.js';
import { layoutAround } from '../bundling/layout.js';
import { fixupAs } from '../bundling/run.js';
import { dylibbundlerPlatform } from './platform.js';
import type { Settings } from './settings.js';

const REMEDY = 'Add its folder with -s, or leave it to the system with -i.';

export function dylibbundler(settings: Settings): Promise<FixupResult> {
  const { files, destination, copies, has } = settings;
  const layout = layoutAround(files, [destination], copies && has('-od') ? destination : undefined);
  // The fork copies a toolkit's plugins with its frameworks.
  const noRuntime = has('-a') && has('-f') ? [] : ['*'];
  const options = withToolchainDefaults({ search: [], noRuntime, dryRun: has('-n') });
  return fixupAs(dylibbundlerPlatform(settings, layout), layout, options, REMEDY);
}
