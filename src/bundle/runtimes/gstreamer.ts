import { posix } from 'node:path';
import { below } from '../../support/files/tree.js';
import type { Runtime } from './runtime.js';

const SCANNERS = ['lib/gstreamer1.0/gstreamer-1.0', 'libexec/gstreamer-1.0', 'lib/gstreamer-1.0', 'tools/gstreamer'];

export const gstreamer: Runtime = {
  name: 'gstreamer',
  library: /^gstreamer-1\.0[.-]/i,
  deploy(to) {
    const plugins = to.inPrefix('lib/gstreamer-1.0');
    const copied = to.installation
      .findAll('lib/gstreamer-1.0', 'plugins/gstreamer')
      .flatMap((folder) => to.copy(folder, plugins, { takes: (name) => /^[^/]+\.(so|dylib|dll)$/i.test(name) }));
    if (copied.length === 0) return to.lacks('plugins (lib/gstreamer-1.0)', 'no element can be made');
    to.point('GST_PLUGIN_SYSTEM_PATH_1_0', plugins);

    const scanner = to.installation.find(
      ...SCANNERS.map((folder) => `${folder}/gst-plugin-scanner${to.format === 'PE' ? '.exe' : ''}`),
    );
    const [helper] = scanner ? to.copy(scanner, below(to.site.helpers, posix.basename(scanner))) : [];
    // The system's scanner may be another version's. Without any, GStreamer loads the plugins itself.
    if (helper) to.set('set', 'GST_PLUGIN_SCANNER_1_0', { path: helper });
    else if (to.format !== 'PE') to.set('default', 'GST_REGISTRY_FORK', 'no');
  },
};
