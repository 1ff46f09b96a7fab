import { writeFileSync } from 'node:fs';
import type { Image } from '../../../loader/graph.js';
import type { PeImage } from '../../../loader/windows/image.js';
import type { SetterBuild, SetterRules } from '../../model/setter-rules.js';
import { needing } from '../../model/setter-rules.js';

const FILE_NAME = 'xbin-env.dll';
/** A Windows program imports a library by one of its functions. */
export const WINDOWS_EXPORT = 'xbin_env';
const IMPORTS =
  'GetModuleFileNameW GetFullPathNameW GetFileAttributesW CreateFileW ReadFile GetStdHandle WriteFile CloseHandle MultiByteToWideChar GetEnvironmentVariableW SetEnvironmentVariableW';

export const setter: SetterRules<PeImage> = {
  fileName: FILE_NAME,
  buildFor,
  link(_tree, planned) {
    if (planned.after.pe.isSigned)
      return { cause: 'an edit would break its signature', remedy: 'Sign it after the fixup' };
    planned.after = needing(planned.after, FILE_NAME);
    return undefined;
  },
};

function buildFor({ arch }: Image): SetterBuild {
  const stub = IMPORTS.split(' ').map((name) => `__declspec(dllexport) void ${name}(void) {}\n`);
  return {
    source: 'env-windows.c',
    triple: `${arch}-w64-mingw32`,
    zigTriple: `${arch.replace('i686', 'x86').replace('armv7', 'thumb')}-windows-gnu`,
    compilers: [`${arch}-w64-mingw32-gcc`, 'gcc'],
    flags: ['-nostdlib', '-s'],
    gnuFlags: ['-Wl,--no-insert-timestamp'],
    ownFlags: ['-lkernel32'],
    clangFlags(folder, compile) {
      writeFileSync(
        `${folder}/stub.c`,
        `${stub.join('')}int __stdcall DllMainCRTStartup(void *a, long b, void *c) { return 1; }\n`,
      );
      compile(['-shared', '-nostdlib', 'stub.c', '-o', 'kernel32.dll']);
      return ['kernel32.dll', '-Wl,--enable-stdcall-fixup'];
    },
  };
}
