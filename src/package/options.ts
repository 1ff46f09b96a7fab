// Each option of an app and of a package, once, as in bundle/options.ts.
import { SIGNING_OPTIONS, VERIFY_OPTIONS } from '../bundle/options.js';
import type { OptionTable, Values } from '../support/option-table.js';

/** Each of these wins over the same key in `infoPlist`. */
export const APP_OPTIONS = {
  name: { value: 'name', help: "the name in the menu bar (default: that of the app's folder)" },
  identifier: { value: 'id', help: 'the bundle identifier, such as org.example.viewer' },
  version: { value: 'version', help: "the app's version (default: 1.0)" },
  icon: { value: 'file', path: 'always', help: 'an .icns file or a square PNG' },
  resource: { value: 'path', list: 'repeated', path: 'always', help: 'a file or folder to copy into the resources' },
  infoPlist: { value: 'file', path: 'always', help: 'an XML or binary property list to start from' },
  requireNative: { help: 'never run under Rosetta (LSRequiresNativeExecution)' },
  archPriority: { value: 'a,b', list: 'commas', help: 'the slices to prefer, best first (LSArchitecturePriority)' },
} as const satisfies OptionTable;

export const DMG_OPTIONS = {
  volumeName: { value: 'name', help: "a dmg's name in the Finder (default: that of the app or folder)" },
  volumeIcon: { value: 'file', help: "a dmg's icon: an .icns file or a square PNG" },
  // LICENSE is what most such files are called.
  license: { value: 'file', keyword: 'LICENSE_FILE', help: 'a text or RTF file to accept before a dmg opens' },
} as const satisfies OptionTable;

/** Each of these wins over the bundle's own desktop entry. */
export const APPIMAGE_OPTIONS = {
  appimageRuntime: { value: 'file', help: "an AppImage's runtime (default: that of the npm package bare-app-image)" },
  program: {
    value: 'path',
    help: "the program that an AppImage starts (default: its desktop entry's, or the only one)",
  },
  name: { value: 'name', help: "an AppImage's name in menus" },
  icon: { value: 'file', help: "an AppImage's icon: a PNG or an SVG file" },
  categories: { value: 'a,b', list: 'commas', help: "an AppImage's place in menus, such as Graphics" },
} as const satisfies OptionTable;

export const PACKAGE_OPTIONS = {
  ...DMG_OPTIONS,
  ...APPIMAGE_OPTIONS,
  debugSymbols: { value: 'dir', help: "pack the bundle's symbols from this folder of the fixup's, beside the package" },
  notarize: {
    value: 'credentials',
    help: "a notarytool keychain profile, or rcodesign's .json key file; needs --sign",
  },
  ...SIGNING_OPTIONS,
  ...VERIFY_OPTIONS,
} as const satisfies OptionTable;

/** For a package of a project's install. */
export const INSTALLED_OPTIONS = {
  path: { value: 'path', help: 'the app or folder to pack, below the prefix (default: all)' },
  appimage: { help: 'for Linux, make an AppImage in place of a .tar.gz' },
  ...PACKAGE_OPTIONS,
} as const satisfies OptionTable;

export interface AppOptions extends Values<typeof APP_OPTIONS> {}

export interface DmgOptions extends Values<typeof DMG_OPTIONS> {}

export interface AppImageOptions extends Values<typeof APPIMAGE_OPTIONS> {}

export interface PackageOptions extends Values<typeof PACKAGE_OPTIONS> {}

export interface InstalledOptions extends Values<typeof INSTALLED_OPTIONS> {}
