import type { FixupOptions } from '../bundle/options.js';
import type { Tree } from '../support/files/tree.js';
import type { SliceToolchain, Toolchain, ToolchainOptions } from '../toolchain/model.js';
import type { Invocation } from './steps/process.js';

export const SYSTEM_NAMES = ['cmake', 'meson', 'autotools', 'make'] as const;
export type SystemName = (typeof SYSTEM_NAMES)[number];

export interface BuildOptions extends ToolchainOptions, Omit<FixupOptions, keyof ToolchainOptions> {
  target: string;
  out: string;
  buildDir?: string;
  system?: SystemName;
  jobs?: number;
  /** Start from an empty build folder. */
  fresh?: boolean;
  /** False to stop after the merge. */
  fixup?: boolean;
  /** The architecture whose version is taken where the slices conflict. */
  prefer?: string;
  /** For the configure step, or for make. */
  args: string[];
}

export interface BuildResult {
  path: string;
  target: string;
  system: SystemName;
  archs: string[];
  buildDir: string;
  warnings: string[];
  /** What the fixup has made, for the closing lines. */
  summary: string[];
}

/** What a receipt keeps of a build. */
export interface Built {
  result: BuildResult;
  /** Each slice's last call of its build tool, which tells whether the project's own rules see work to do. */
  checks: Invocation[];
}

/** All are real paths. */
export interface Folders {
  source: string;
  out: string;
  /** This target's part of the build folder. */
  work: string;
  deps: string[];
}

export interface SliceFolders {
  /** Holds the others, and the logs. */
  top: string;
  /** The copy of the source lies in this, which stands for the user's folder `original`. */
  root: string;
  original: string;
  copy: string;
  build: string;
}

/** What all slices of a build share. */
export interface Project {
  system: BuildSystem;
  /** The project's other build systems. */
  others: SystemName[];
  toolchain: Toolchain;
  folders: Folders;
  files: Tree;
  prefix: string;
  args: string[];
  observer: Observer;
}

export type Step = 'copy' | 'bootstrap' | 'configure' | 'build' | 'install';

/** Told what a build is doing. `log` is the file that the step writes to. */
export interface Observer {
  start(plan: { system: SystemName; others: SystemName[]; target: string; compiler: string; archs: string[] }): void;
  step(arch: string, step: Step | 'done', log?: string): void;
  /** Something to tell the user now. The same text may come many times. */
  note(text: string): void;
}

/** One slice's build: its folders, and how to run a program in it. */
export interface SliceBuild {
  slice: SliceToolchain;
  /** A toolchain folder for this slice alone. */
  toolchain: string;
  /** The slice's own copy of the source. Programs run there. */
  source: string;
  /** For a system that builds outside the source. */
  build: string;
  /** DESTDIR. */
  stage: string;
  prefix: string;
  args: string[];
  /** Absolute. */
  deps: string[];
  isStatic: boolean;
  jobs: number;
  /** What the toolchain's env.sh sets. */
  variables: Record<string, string>;
  note(text: string): void;
  clearStage(): void;
  /** Runs a program, which must succeed. Returns the path of its log. */
  run(step: Step, command: readonly string[], env?: Record<string, string>): Promise<string>;
}

/** What each file of systems/ supplies. */
export interface BuildSystem {
  /** Any of these at the top of a source folder marks it as this system's. */
  markers: string[];
  /** Whether a folder with these files is this system's too, though it has no marker. */
  claims?(source: string, names: readonly string[]): boolean;
  /** Whether it builds in the source folder, and hands paths to the shell unquoted. */
  isMakeBased: boolean;
  /** Matches its own way of giving the prefix in an argument; the path follows, or is the next argument. */
  prefixOption: RegExp;
  /** Runs once for a new build folder. */
  configure?(build: SliceBuild): Promise<void>;
  compileAndInstall(build: SliceBuild): Promise<void>;
}
