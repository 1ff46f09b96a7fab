import type { Runtime } from '../runtime.js';
import { qtFolders } from './folders.js';
import { findInQt } from './installation.js';
import { QT_LIBRARY, qtModules } from './modules.js';

const CATALOGS_OF_MODULE: Record<string, string[]> = {
  Core: ['qt', 'qtbase'],
  Qml: ['qtdeclarative', 'qtquickcontrols', 'qtquickcontrols2'],
  Bluetooth: ['qtconnectivity'],
  Nfc: ['qtconnectivity'],
  Help: ['qt_help'],
  Location: ['qtlocation'],
  Multimedia: ['qtmultimedia'],
  Script: ['qtscript'],
  SerialPort: ['qtserialport'],
  WebEngineCore: ['qtwebengine'],
  WebSockets: ['qtwebsockets'],
  XmlPatterns: ['qtxmlpatterns'],
};

/** `qt_de.qm` only lists these, and does not load if one of them is absent. */
const PARTS_OF_QT = ['qtmultimedia', 'qtscript', 'qtxmlpatterns'];

export const qtTranslations: Runtime = {
  name: 'qt-translations',
  partOf: 'qt',
  library: QT_LIBRARY,
  deploy(to) {
    const [source] = findInQt(to, 'translations');
    if (source === undefined || to.programs.length === 0 || to.options.qtExclude?.includes('*')) return;
    const catalogs = [...PARTS_OF_QT, ...[...qtModules(to)].flatMap((module) => CATALOGS_OF_MODULE[module] ?? [])];
    const takes = (name: string): boolean => catalogs.includes(name.replace(/_[a-z]{2,3}(_[A-Z]\w+)?\.qm$/, ''));
    to.copy(source, qtFolders(to).translations, { takes });
  },
};
