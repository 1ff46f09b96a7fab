import type { Slice, Target, TargetOptions } from './target.js';

export const COMPILER_NAMES = ['xcode', 'clang', 'zig'] as const;
export type CompilerName = (typeof COMPILER_NAMES)[number];

export interface ToolchainOptions extends TargetOptions {
  compiler?: CompilerName;
  sysroot?: string;
}

/** One wrapper in `bin/`. */
export interface Tool {
  /** The program, and the arguments that come before the caller's. */
  command: string[];
  env?: Record<string, string>;
  /** The command to use once the program is gone. */
  fallback?: string[];
  /** Only for compilers: arguments added when the call links. */
  linkFlags?: string[];
  /** Only for zig's compilers, whose wrappers translate flags and take the minimum OS from them. */
  zig?: { system: string; minOs: string; tooOld?: string };
}

/** By the name that follows the triple in `bin/`. */
export interface Tools {
  cc: Tool;
  'c++': Tool;
  ar: Tool;
  ranlib: Tool;
  install_name_tool: Tool;
  ld?: Tool;
  nm?: Tool;
  strip?: Tool;
}

export interface SliceToolchain extends Slice {
  sysroot?: string;
  tools: Tools;
}

/** A compiler found on this machine that can serve a target. */
export interface Installation {
  path: string;
  version: string;
  sysroot?: string;
  tools(slice: Slice): Tools;
}

/** Why a compiler cannot serve a target, and what would change that. */
export interface Refusal {
  cause: string;
  remedy: string;
}

/** What each file of compilers/ supplies. `sysroot` is absolute, and has been checked. */
export type FindCompiler = (target: Target, sysroot: string | undefined) => Installation | Refusal;

/** Every decision, as plain data. The files for each build system are rendered from this alone. */
export interface Toolchain {
  target: string;
  compiler: { name: CompilerName; path: string; version: string; reason: string };
  slices: SliceToolchain[];
  warnings: string[];
}
