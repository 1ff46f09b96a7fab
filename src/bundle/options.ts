// Each option of a bundle, once. The flags, the CMake keywords and the types below all follow from these tables.
import type { OptionTable, Values } from '../support/option-table.js';

const exclude = { value: 'glob', list: 'repeated', help: "leave matching libraries to the user's system" } as const;

const allowUndefined = { value: 'glob', list: 'repeated', help: 'symbols that need not resolve' } as const;

export const SEARCH_OPTIONS = {
  search: { value: 'dir', list: 'repeated', path: 'always', help: 'also look for libraries here' },
  exclude,
  include: { value: 'glob', list: 'repeated', help: "bundle matching libraries although they count as the system's" },
  sysroot: {
    value: 'dir',
    path: 'always',
    cmakeVariable: 'CMAKE_SYSROOT',
    help: "the target's root folder, in which absolute names are looked up",
  },
} as const satisfies OptionTable;

export const SIGNING_OPTIONS = {
  sign: {
    value: 'identity',
    path: 'if it exists',
    help: 'a .p12 or .pem file, or an identity of the keychain or the store (default: ad hoc)',
  },
  entitlements: { value: 'file', path: 'always', help: 'a property list of entitlements for the outermost programs' },
  timestampUrl: { value: 'url', help: 'the RFC 3161 server that dates signatures for Windows' },
} as const satisfies OptionTable;

export const VERIFY_OPTIONS = {
  arch: { value: 'a,b', list: 'commas', help: 'the architectures that it must run on' },
  minOs: { value: 'version', help: 'the oldest system that it must run on (default: what its programs declare)' },
  exclude,
  allowUndefined,
} as const satisfies OptionTable;

export const FIXUP_OPTIONS = {
  ...SEARCH_OPTIONS,
  plugin: {
    value: 'file',
    list: 'repeated',
    path: 'always',
    keyword: 'PLUGINS',
    help: 'a file that is loaded at run time; copied in if it lies outside',
  },
  libDir: { value: 'dir', help: "where libraries go, relative to the bundle or to a lone binary's folder" },
  frameworkHeaders: { help: 'copy frameworks with their headers' },
  data: {
    value: 'path[=dest]',
    list: 'repeated',
    path: 'before =',
    help: 'copy a file or folder in: to Contents/Resources or share/, or to dest below the bundle',
  },
  env: {
    value: 'name=value',
    list: 'repeated',
    help: "set a variable when a program starts; {bundle} stands for the bundle's folder",
  },
  noRuntime: { value: 'glob', list: 'repeated', help: "leave out what this runtime would bring, such as qt or '*'" },
  qmlDir: {
    value: 'dir',
    list: 'repeated',
    path: 'always',
    help: 'take only the QML modules that these sources import',
  },
  qtInclude: { value: 'glob', list: 'repeated', help: 'also bundle these Qt plugins, such as platforms/qeglfs' },
  qtExclude: { value: 'glob', list: 'repeated', help: 'leave out these Qt plugins, such as sqldrivers' },
  qtPluginDir: { value: 'dir', path: 'always', help: "Qt's plugin folder, if it is not near Qt's libraries" },
  minOs: { value: 'version', help: 'accept libraries that need up to this system version' },
  allowUndefined,
  notices: { help: 'put the licences of the copied libraries into the bundle' },
  debugSymbols: { value: 'dir', help: "write each binary's debug information here before stripping" },
  strip: { help: 'remove debug and local symbols' },
  stripTool: {
    value: 'program',
    cmakeVariable: 'CMAKE_STRIP',
    help: "the target's strip (default: $STRIP, or one on PATH)",
  },
  ...SIGNING_OPTIONS,
} as const satisfies OptionTable;

export interface SearchOptions extends Values<typeof SEARCH_OPTIONS> {}

export interface VerifyOptions extends Values<typeof VERIFY_OPTIONS> {}

/** The folders of an install. They are real paths. */
export interface Staging {
  source: string;
  build: string;
  stage: string;
  /** The tree path that a lone binary gets in `out`, if not one in `bin`. */
  place?: string;
}

export interface FixupOptions extends Values<typeof FIXUP_OPTIONS> {
  /** Write the result here and leave the input as it is. */
  out?: string;
  /** The folders of the project's build, in which to look for debug information. */
  builtIn?: string[];
  /** @internal The toolchain's compiler, for the library that sets variables. $XBIN_CC comes first. */
  compilerPath?: string;
  /** @internal Set by an install, whose fixup works in a folder that stands for the destination. */
  staging?: Staging;
  /** Only plan. */
  dryRun?: boolean;
}
