import { posix } from 'node:path';
import type { RuntimeContext } from '../runtime.js';

export const QT_LIBRARY = /^(qt[56]\w+\.|Qt\w+$)/i;

/** The plugins that each module loads: a whole folder, or `folder/name`. */
const PLUGINS_OF_MODULE: Record<string, string[]> = {
  Gui: [
    'platforms/qoffscreen',
    'platforms/qminimal',
    'platforms/qwayland*',
    'imageformats',
    'iconengines',
    'platforminputcontexts',
    'xcbglintegrations',
    // The other themes would bring in all of GTK or KDE.
    'platformthemes/qxdgdesktopportal',
  ],
  Widgets: ['styles'],
  Network: ['tls', 'networkinformation', 'bearer'],
  Sql: ['sqldrivers'],
  PrintSupport: ['printsupport'],
  Multimedia: ['multimedia', 'mediaservice', 'audio', 'playlistformats'],
  Positioning: ['position'],
  Location: ['geoservices'],
  Sensors: ['sensors', 'sensorgestures'],
  SerialBus: ['canbus'],
  TextToSpeech: ['texttospeech'],
  Gamepad: ['gamepads'],
  WebView: ['webview'],
  Scxml: ['scxmldatamodel'],
  '3DRender': ['sceneparsers', 'geometryloaders', 'renderers', 'renderplugins'],
  WaylandClient: ['wayland-shell-integration', 'wayland-decoration-client', 'wayland-graphics-integration-client'],
};

/** These lie among a module's plugins, and are large or need QML, so they come only with their own module. */
const MODULE_OF_PLUGIN: Record<string, string> = { qpdf: 'Pdf', qtvirtualkeyboardplugin: 'VirtualKeyboard' };

/** `Core` for libQt6Core.so.6, Qt5Cored.dll, libQt6Core.6.dylib and QtCore.framework's binary. */
export function qtModule(name: string): string | undefined {
  if (!/qt/i.test(name)) return undefined;
  const file = posix.basename(name);
  const module = (/^(?:lib)?Qt[56](\w+)\.(?:so|dll|(?:[\d.]+\.)?dylib)/i.exec(file) ??
    (name.includes('.framework/') ? /^Qt(\w+)$/.exec(file) : null))?.[1];
  const known = ['Core', 'Qml', 'WebEngineCore', ...Object.keys(PLUGINS_OF_MODULE), ...Object.values(MODULE_OF_PLUGIN)];
  return module && (known.find((each) => new RegExp(`^${each}(d|_debug)?$`, 'i').test(module)) ?? module);
}

export function qtModules({ libraries }: RuntimeContext): Set<string> {
  return new Set(libraries.flatMap(({ name }) => qtModule(name) ?? []));
}

export function defaultPlugins(modules: ReadonlySet<string>): string[] {
  return [...modules].flatMap((module) => PLUGINS_OF_MODULE[module] ?? []);
}

export function belongsToAbsentModule(name: string, modules: ReadonlySet<string>): boolean {
  const module = MODULE_OF_PLUGIN[name];
  return module !== undefined && !modules.has(module);
}
