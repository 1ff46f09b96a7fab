import { posix } from 'node:path';
import { below } from '../../../support/files/tree.js';
import type { Runtime } from '../runtime.js';
import { qtFolders } from './folders.js';
import { findInQt } from './installation.js';

const KEYBOARDS = 'share/X11/xkb';

export const webengine: Runtime = {
  name: 'webengine',
  partOf: 'qt',
  // The framework of macOS has all of this inside.
  library: /^Qt[56]WebEngineCored?\./i,
  deploy(to) {
    if (to.options.qtExclude?.includes('*')) return;
    const isDebug = to.libraries.some(({ name }) => /Cored\.dll$/i.test(name));
    const name = `QtWebEngineProcess${isDebug ? 'd' : ''}${to.format === 'PE' ? '.exe' : ''}`;
    const [helper] = findInQt(to, `libexec/${name}`, `bin/${name}`, name, `tools/Qt6/bin/${name}`);
    if (helper) to.copy(helper, below(to.site.helpers, name), { isRequired: true });
    else to.lacks(name, 'the program will abort at its first page');

    const { data, translations } = qtFolders(to);
    const [resources] = findInQt(to, 'resources/qtwebengine_resources.pak');
    if (resources) to.copy(posix.dirname(resources), below(data, 'resources'));
    else to.lacks('resources (qtwebengine_resources.pak)', 'the program will abort at its first page');
    const [locales] = findInQt(to, 'translations/qtwebengine_locales');
    if (locales) to.copy(locales, `${translations}/qtwebengine_locales`);

    // Chromium aborts where the system has no keyboard layouts.
    const layouts = to.format === 'ELF' ? to.installation.find(KEYBOARDS) : undefined;
    if (layouts === undefined) return;
    to.copy(layouts, to.inPrefix(KEYBOARDS));
    to.set('existing', 'XKB_CONFIG_ROOT', `/usr/${KEYBOARDS}`);
    to.point('XKB_CONFIG_ROOT', to.inPrefix(KEYBOARDS), 'default');
  },
};
