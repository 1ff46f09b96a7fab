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

export const PACKAGE_OPTIONS = {
  ...DMG_OPTIONS,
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
  ...PACKAGE_OPTIONS,
} as const satisfies OptionTable;

export interface AppOptions extends Values<typeof APP_OPTIONS> {}

export interface DmgOptions extends Values<typeof DMG_OPTIONS> {}

export interface PackageOptions extends Values<typeof PACKAGE_OPTIONS> {}

export interface InstalledOptions extends Values<typeof INSTALLED_OPTIONS> {}
