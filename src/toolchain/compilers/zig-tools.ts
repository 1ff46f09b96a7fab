import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Compiler, RequestedSlice, SliceToolchain, Tool, Tools } from '../model.js';
import { headerFolders, libraryFolders, systemVersion } from '../sysroots/gnu.js';
import { isApple } from '../targets/target.js';
import { HEADER_PADDING } from './apple.js';
import { findVersions, optionalTool, xbinTool } from './find-tools.js';
import { llvmReaders, mingwMachine } from './llvm.js';

export interface Zig {
  path: string;
  env: Record<string, string>;
}

/** The oldest glibc that distributions still support, and the oldest FreeBSD that zig has. */
const DEFAULT_GLIBC = '2.28';
const DEFAULT_FREEBSD = '14.0';

export function zigSlice(zig: Zig, given: RequestedSlice): SliceToolchain {
  const slice = { ...given, minOs: given.minOs || defaultMinOs(given) };
  const tool = (...args: string[]): Tool => ({ command: [zig.path, ...args], env: zig.env });
  const { compile, link } = sysrootFlags(slice);
  const compiler = (driver: string): Compiler => ({
    // Unlike clang, zig turns on UBSan by itself. When it optimises, it also defines NDEBUG.
    ...tool(driver, '-fno-sanitize=undefined', '-UNDEBUG', ...compile),
    script: 'compiler',
    linkFlags: isApple(slice) ? [HEADER_PADDING, ...link] : link,
    zig: zigTarget(slice),
  });
  const tools: Tools = {
    cc: compiler('cc'),
    'c++': compiler('c++'),
    ar: tool('ar'),
    ranlib: tool('ranlib'),
    ld: tool('ld.lld'),
    ...llvmReaders((name) => findVersions(name)[0]),
  };
  if (isApple(slice)) {
    // zig's Mach-O linker has no command of its own. Without any, libtool would go by the host's GNU ld.
    const ld = optionalTool(findVersions('ld64.lld')[0]) ?? { ...tools.cc, linkFlags: ['-nostdlib'] };
    return { ...slice, tools: { ...tools, ld, install_name_tool: xbinTool('install_name_tool') } };
  }
  if (slice.os !== 'windows') return { ...slice, tools };
  const machine = mingwMachine(slice);
  const rc = tool('rc', '/:auto-includes', 'gnu', '/:target', slice.cpuFamily);
  return {
    ...slice,
    runtimeFolders: slice.sysroot ? [join(slice.sysroot, 'bin')].filter(existsSync) : [],
    tools: {
      ...tools,
      ld: tool('ld.lld', ...machine.ld),
      dlltool: tool('dlltool', ...machine.dlltool),
      windres: { ...rc, script: 'zig-windres' },
    },
  };
}

function defaultMinOs(slice: RequestedSlice): string {
  if (slice.os === 'windows' || slice.abi === 'musl') return '';
  const own = slice.os === 'freebsd' ? DEFAULT_FREEBSD : DEFAULT_GLIBC;
  return (slice.sysroot && systemVersion(slice.sysroot, slice)) || own;
}

function zigTarget(slice: RequestedSlice): Compiler['zig'] {
  const { os, abi, arch, minOs } = slice;
  const system = `${slice.cpuFamily}-${os}`;
  if (isApple(slice)) {
    const tooOld = slice.name === 'macos-arm64' ? '10.' : undefined;
    return { system, apple: { minOs, tooOld, suffix: abi ? '-simulator' : '' } };
  }
  const version = minOs && `.${minOs}`;
  if (os === 'freebsd') return { system, version };
  return { system: `${system}-${abi}${arch === 'armv7' ? 'eabihf' : ''}`, version };
}

/** zig brings its own C library, but for iOS. A sysroot adds the frameworks and the other libraries. */
function sysrootFlags({ sysroot, ...slice }: RequestedSlice): { compile: string[]; link: string[] } {
  if (!sysroot) return { compile: [], link: [] };
  const frameworks = join(sysroot, 'System/Library/Frameworks');
  return {
    compile: [
      ...headerFolders(sysroot, slice).flatMap((folder) => ['-idirafter', folder]),
      ...(existsSync(frameworks) ? ['-iframework', frameworks, '-F', frameworks] : []),
    ],
    link: libraryFolders(sysroot, slice).flatMap((folder) => ['-L', folder]),
  };
}
