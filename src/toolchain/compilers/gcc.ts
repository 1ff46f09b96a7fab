import { existsSync, realpathSync } from 'node:fs';
import { basename, dirname, isAbsolute, join } from 'node:path';
import { namesIn } from '../../support/files/if-readable.js';
import { findProgram, pathFolders } from '../../support/process/find.js';
import { ask, satisfies } from '../../support/process/versions.js';
import type { Compiler, FindCompiler, Installation, Refusal, Request, Tool } from '../model.js';
import { multiarch, sysrootLinkFlags, systemVersion, tooNewFault } from '../sysroots/gnu.js';
import { readTriple, type Slice } from '../targets/target.js';
import { absentTool, optionalTool } from './plain-tools.js';

const OLDEST = '5';
const GCC_NAME = /^(?:(.+)-)?gcc(-posix|-\d+)?$/;

export const findGcc: FindCompiler = (request) => {
  const [slice] = request.slices;
  let refusal: Refusal | undefined;
  for (const gcc of candidates(slice)) {
    const found = examine(gcc, request);
    if ('slices' in found) return found;
    refusal ??= found;
  }
  return refusal ?? { cause: `${slice.triple}-gcc is not on PATH`, remedy: installHint(slice) };
};

function installHint({ os, abi, arch, triple }: Slice): string {
  const debian = (name: string): string => `On Debian, run: apt install ${name.replace('_', '-')}`;
  if (os === 'windows' && arch !== 'aarch64') return debian(`g++-mingw-w64-${arch}-posix`);
  if (os === 'linux' && abi === 'gnu') return debian(`g++-${triple}`);
  return `Put a GCC for ${triple} on PATH${abi === 'musl' ? ', such as one from musl-cross-make' : ''}.`;
}

/** Whatever vendor their triple names. Of MinGW's two thread models, only `posix` has std::thread. */
function candidates(slice: Slice): string[] {
  const serves = (triple: string | undefined): boolean => readTriple(triple ?? '')?.slice.name === slice.name;
  const rank = (name: string): number => (name.endsWith('-posix') ? 0 : name.endsWith('gcc') ? 1 : 2);
  const prefixed = pathFolders().flatMap((folder) =>
    namesIn(folder)
      .filter((name) => serves(GCC_NAME.exec(name)?.[1]))
      .sort((left, right) => rank(left) - rank(right))
      .flatMap((name) => findProgram(join(folder, name)) ?? []),
  );
  const native = findProgram(slice.abi === 'musl' ? 'musl-gcc' : 'gcc', 'gcc');
  const machine = native && ask(native, ['-dumpmachine']);
  const isNative = serves(native?.endsWith('musl-gcc') ? machine?.replace('-gnu', '-musl') : machine);
  return native && isNative ? [...prefixed, native] : prefixed;
}

function examine(gcc: string, { slices: [slice] }: Request): Installation | Refusal {
  const remedy = installHint(slice);
  const version = ask(gcc, ['-dumpfullversion', '-dumpversion'])?.match(/^[\d.]+/)?.[0];
  if (!version) return { cause: `${gcc} does not run`, remedy };
  if (!satisfies(version, `>=${OLDEST}`))
    return { cause: `${gcc} is version ${version}, older than ${OLDEST}`, remedy };

  const machine = ask(gcc, ['-dumpmachine']) ?? slice.triple;
  // musl-gcc is the host's compiler with other specs.
  const borrowed = slice.abi === 'musl' && !machine.includes('musl');
  if (borrowed && slice.sysroot) return { cause: `${gcc} cannot use a sysroot`, remedy };
  const own = borrowed ? undefined : ownSysroot(gcc, machine);
  const sysroot = slice.sysroot ?? own;
  const flags = sysroot && sysroot !== own ? [`--sysroot=${sysroot}`] : [];
  const locate = (name: string): string[] => {
    const path = ask(gcc, [...flags, `-print-file-name=${name}`]);
    return path && isAbsolute(path) && existsSync(path) ? [dirname(realpathSync(path))] : [];
  };
  if (locate(slice.os === 'windows' ? 'crt2.o' : 'crt1.o').length === 0) {
    return { cause: `${gcc} has no C library to link with`, remedy };
  }
  const hosted = !sysroot && !borrowed;
  const root = sysroot ?? (hosted ? '/' : undefined);
  const tooNew = root && tooNewFault(root, slice);
  if (tooNew) return tooNew;

  const prefixes = [basename(gcc).replace(/gcc[^g]*$/, ''), `${machine}-`, ...(sysroot ? [] : [''])];
  const tool = (name: string): Tool | undefined =>
    optionalTool(findProgram(...prefixes.flatMap((prefix) => [join(dirname(gcc), prefix + name), prefix + name])));
  const ar = tool('ar');
  if (!ar) return { cause: `${gcc} has no ar`, remedy };

  const compiler = (path: string): Compiler => ({
    script: 'compiler',
    command: [path, ...flags],
    linkFlags: sysroot && sysroot !== own ? sysrootLinkFlags(sysroot) : [],
  });
  const cxx = findProgram(join(dirname(gcc), basename(gcc).replace(/gcc(?=[^g]*$)/, 'g++')));
  const noCxx = `${gcc} has no C++ compiler. ${remedy} Or use --compiler zig.`;
  const isWindows = slice.os === 'windows';
  const runtime = isWindows ? ['libstdc++-6.dll', 'libatomic-1.dll', 'libwinpthread-1.dll'] : ['libstdc++.so.6'];
  const runtimeFolders = [
    ...(hosted || borrowed ? [] : runtime.flatMap(locate)),
    // Debian's cross compilers also link against packages installed as NAME:ARCH.
    ...(own && !slice.sysroot ? [isWindows ? join(own, 'bin') : `/usr/lib/${multiarch(slice)}`] : []),
  ];
  const others = ['ranlib', 'ld', 'nm', 'strip', 'objcopy', 'objdump', ...(isWindows ? ['dlltool', 'windres'] : [])];
  const made = {
    ...slice,
    minOs: slice.minOs || ((root && systemVersion(root, slice)) ?? ''),
    sysroot,
    hosted,
    runtimeFolders: [...new Set(runtimeFolders)].filter(
      (folder) => existsSync(folder) && (isWindows || !folder.startsWith(`${sysroot}/`)),
    ),
    tools: {
      ...Object.fromEntries(others.map((name) => [name, tool(name)])),
      cc: compiler(gcc),
      'c++': cxx ? compiler(cxx) : absentTool(noCxx),
      ar,
    },
  };
  return { path: gcc, version, slices: [made], warnings: cxx ? [] : [noCxx] };
}

/** The folder of the target's headers and libraries that came with a cross compiler. */
function ownSysroot(gcc: string, machine: string): string | undefined {
  const configured = ask(gcc, ['-print-sysroot']);
  const places =
    configured && configured !== '/'
      ? [join(configured, 'mingw'), configured]
      : [join(dirname(dirname(realpathSync(gcc))), machine), join('/usr', machine)];
  const found = places.find((root) => ['include', 'usr/include'].some((it) => existsSync(join(root, it, 'stdio.h'))));
  return found && realpathSync(found);
}
