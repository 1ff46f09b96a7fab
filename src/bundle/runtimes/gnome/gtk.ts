import type { Runtime, RuntimeContext } from '../runtime.js';
import { searchShare } from './glib.js';
import { deployCachedModules } from './module-cache.js';

/** These modules are large, with CUPS and GStreamer behind them, so they come only for a program that can use them. */
const MODULES_BY_USE = { printbackends: /^gtk_print/, media: /^gtk_(video|media_file)_/ };

export const gtk: Runtime = {
  name: 'gtk',
  library: /^gtk-[34][.-]/i,
  deploy(to) {
    for (const major of new Set(to.libraries.map(({ name }) => /gtk-([34])[^/]*$/i.exec(name)?.[1])))
      deployModules(to, `lib/gtk-${major}.0/${major}.0.0`);
    // Without this, GTK loads the modules of the system's GTK.
    to.point('GTK_EXE_PREFIX', to.site.prefix);

    const icons = to.installation.find('share/icons/Adwaita');
    if (icons) to.copy(icons, to.inPrefix('share/icons/Adwaita'), { takes: (path) => path !== 'cursors' });
    else to.lacks('icons (share/icons/Adwaita)', 'placeholders will show on a system that has no icon theme');
    const fallback = 'share/icons/hicolor/index.theme';
    for (const index of to.installation.findAll(fallback)) to.copy(index, to.inPrefix(fallback));
    searchShare(to);
  },
};

function deployModules(to: RuntimeContext, subpath: string): void {
  const folders = Object.entries(MODULES_BY_USE).flatMap(([folder, symbols]) =>
    to.users.some((user) => user.imports(symbols)) ? folder : [],
  );
  if (subpath.includes('gtk-3')) deployCachedModules(to, subpath, 'immodules.cache', 'immodules');
  else folders.push('immodules');
  for (const folder of folders) {
    for (const source of to.installation.findAll(`${subpath}/${folder}`))
      to.copy(source, to.inPrefix(`${subpath}/${folder}`), { takes: (name) => !/\.l?a$/.test(name) });
  }
}
