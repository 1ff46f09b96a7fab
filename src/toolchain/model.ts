import type { ZigLink } from './compilers/zig/link-settings.js';
import type { FlagRule } from './flags/rule.js';
import type { Slice, Target, TargetOptions } from './targets/target.js';

export const COMPILER_NAMES = ['xcode', 'clang', 'zig', 'gcc'] as const;
export type CompilerName = (typeof COMPILER_NAMES)[number];

export interface ToolchainOptions extends TargetOptions {
  compiler?: CompilerName;
  /** Each slice takes the first that can serve it. */
  sysroot?: readonly string[];
  static?: boolean;
  launcher?: string;
  deps?: readonly string[];
}

/** One wrapper in `bin/`. */
export interface Tool {
  /** Its template in `shell/`. The default passes the arguments on as they are. */
  script?: 'compiler' | 'msvc' | 'absent' | 'pkg-config' | 'run' | 'wine' | `${'zig' | 'apple'}/${string}`;
  /** The program, and the arguments that come before the caller's. */
  command: string[];
  env?: Record<string, string>;
  /** What becomes of the caller's flags. */
  rules?: FlagRule[];
  /** For zig's linkers: where the libraries come from. */
  link?: ZigLink & { /** Joins objects and sizes the stack, which ld64.lld cannot. */ partial?: Tool };
  /** The command to use once the program is gone. */
  fallback?: string[];
  /** For a tool that is absent: the error that its wrapper prints. */
  message?: string;
  /** For runners and pkg-config: where the libraries or the packages are. */
  folders?: string[];
  /** For runners: the variable that lists folders of libraries, and whether it must be handed to QEMU. */
  variable?: { name: string; qemu?: boolean };
  /** For MSVC's tools: a template that makes LLVM's tool take what Microsoft's does. */
  adapter?: string;
  /** For MSVC's tools: what `--version` becomes, and the line that it adds. */
  versionQuery?: { flag: string; banner: string };
}

export interface Compiler extends Tool {
  /** Arguments added after the caller's, so that the caller's folders are searched first. */
  lateFlags?: string[];
  /** Added when the call links. */
  linkFlags?: string[];
  /** Added when it links a program. */
  programFlags?: string[];
  /** Taken out of the call. */
  droppedFlags?: string[];
  /** Comes before the command when the call compiles. */
  launcher?: string[];
  /** It is the clang inside zig, whose `lib` folder this is. */
  zig?: { library: string };
}

/** By the name that follows the triple in `bin/`. For MSVC, `cc` is clang-cl, `ld` lld-link and `ar` llvm-lib. */
export interface Tools {
  cc: Compiler;
  'c++': Compiler;
  ar: Tool;
  ranlib?: Tool;
  /** Apple's archiver. */
  libtool?: Tool;
  install_name_tool?: Tool;
  ld?: Tool;
  nm?: Tool;
  strip?: Tool;
  objcopy?: Tool;
  objdump?: Tool;
  dlltool?: Tool;
  /** The resource compiler of MinGW. */
  windres?: Tool;
  /** The resource compiler of MSVC. */
  rc?: Tool;
  mt?: Tool;
  /** Runs the slice's programs, directly or in an emulator. Absent if nothing on this machine can. */
  run?: Tool;
}

/** What a compiler makes of a slice. */
export interface SliceToolchain extends Slice {
  /** The SDK or the root folder of the target: the user's, or the compiler's own. */
  sysroot?: string;
  /** Where the compiler keeps the shared libraries that its programs need, if the loader would not look there. */
  runtimeFolders?: string[];
  /** It links against this machine's own libraries. */
  hosted?: boolean;
  /** The linker lacks the architecture, so only objects and static libraries can be made. */
  archivesOnly?: boolean;
  tools: Tools;
}

/** A compiler found on this machine that can serve a target. */
export interface Installation {
  path: string;
  version: string;
  slices: SliceToolchain[];
  warnings?: string[];
}

/** Why something cannot serve a target, and what would change that. */
export interface Refusal {
  cause: string;
  remedy: string;
}

/** A target whose slices have their `--sysroot`: absolute, and checked. */
export interface Request extends Target {
  slices: [RequestedSlice, ...RequestedSlice[]];
  static: boolean;
  /** The user asked for this compiler. */
  named: boolean;
}
export type RequestedSlice = Slice & { sysroot?: string };

/** What each file of compilers/ supplies. */
export type FindCompiler = (request: Request) => Installation | Refusal;

/** Every decision, as plain data. The files for each build system are rendered from this alone. */
export interface Toolchain {
  target: string;
  compiler: { name: CompilerName; path: string; version: string; reason: string };
  slices: SliceToolchain[];
  /** Programs are linked statically, so libraries should be built that way. */
  static: boolean;
  /** Install prefixes to compile against. */
  deps: string[];
  /** As given, with absolute paths: enough to ask for the same toolchain again. */
  options: ToolchainOptions;
  warnings: string[];
}

export type Binutils = Omit<Tools, 'cc' | 'c++'>;
