import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { namesIn } from '../../support/files/if-readable.js';
import { isApple, type Slice } from '../targets/target.js';
import { SYSTEM_LIBRARIES, textStub } from './apple-stubs.js';

/** A file of the sysroot that xbin makes for zig: its text, or what it links to. */
export type RootFile = { path: string; text: string; link?: string };

/** On a Mac, these are other names of libSystem. */
const LIBSYSTEM_NAMES = ['System', 'c', 'm', 'dl', 'pthread', 'info', 'poll', 'proc', 'rpcsvc', 'dbm'];
const START_FILES = {
  elf: ['crt1', 'Scrt1', 'rcrt1', 'crti', 'crtn', 'crtbegin', 'crtbeginS', 'crtbeginT', 'crtend', 'crtendS'],
  windows: ['crt2', 'crt2u', 'dllcrt2', 'crtbegin', 'crtend'],
};

/** A DLL that exports everything would export these of zig's start file too, and clash with its program's. */
const UNEXPORTED = '.section .drectve,"yni"\n.ascii " -exclude-symbols:atexit,_CRT_INIT,__mingw_module_is_dll"\n';

/** `library` is zig's `lib` folder. */
export function zigRootFiles(slice: Slice, library: string): RootFile[] {
  if (isApple(slice)) return macosSdk(library);
  // clang and libtool name start files only if they exist. The linker puts zig's in their place.
  const [folder, names] = slice.os === 'windows' ? ['lib', START_FILES.windows] : ['usr/lib', START_FILES.elf];
  const files = names.map((name) => ({
    path: `${folder}/${name}.o`,
    text: "/* Stands for zig's own start file. */\n",
  }));
  return slice.os === 'windows' ? [...files, { path: 'lib/dllcrt2.s', text: UNEXPORTED }] : files;
}

export function zigAppleHeaders(library: string): string {
  const all = join(library, 'libc/include');
  return join(all, namesIn(all).find((name) => /^any-(darwin|macos)-any$/.test(name)) ?? '');
}

/** zig's headers and stub in the shape of Apple's SDK, with stubs for the other libraries that it has headers for. */
function macosSdk(library: string): RootFile[] {
  const darwin = join(library, 'libc/darwin');
  const version = /\d+\.\d+/.exec(readFileSync(join(darwin, 'SDKSettings.json'), 'utf8'))?.[0];
  const link = (path: string, to: string): RootFile => ({ path, text: '', link: to });
  return [
    {
      path: 'SDKSettings.json',
      text: `${JSON.stringify({ Version: version, MaximumDeploymentTarget: `${version}.99` })}\n`,
    },
    link('usr/include', zigAppleHeaders(library)),
    ...LIBSYSTEM_NAMES.map((name) => link(`usr/lib/lib${name}.tbd`, join(darwin, 'libSystem.tbd'))),
    ...SYSTEM_LIBRARIES.map((each) => ({ path: `usr/lib/lib${each.name}.tbd`, text: textStub(each) })),
  ];
}
