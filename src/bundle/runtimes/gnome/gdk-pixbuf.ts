import type { Runtime } from '../runtime.js';
import { deployMimeDatabase, isInEarnest } from './glib.js';
import { deployCachedModules } from './module-cache.js';

export const gdkPixbuf: Runtime = {
  name: 'gdk-pixbuf',
  partOf: 'gtk',
  library: /^gdk_pixbuf-2\.0[.-]/i,
  counts: isInEarnest,
  deploy(to) {
    const cache = deployCachedModules(to, 'lib/gdk-pixbuf-2.0/2.10.0', 'loaders.cache', 'loaders');
    if (cache) to.point('GDK_PIXBUF_MODULE_FILE', cache);
    else to.lacks('loaders.cache', 'SVG and the other formats that are not built in will not load');
    deployMimeDatabase(to, 'no image will load on a system that has none');
  },
};
