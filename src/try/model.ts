export interface TryOptions {
  /** `NAME=VALUE`, where `{bundle}` stands for the bundle's folder. */
  env?: string[];
  /** The root of the system that stands in for the user's, if not this machine. */
  sysroot?: string;
  /** Sends what the program prints to stderr, so that stdout is free for the result. */
  keepStdoutFree?: boolean;
}

/** A file or folder that the program looked for in vain, and that this machine has. */
export interface Suggestion {
  /** The flag of `xbin fixup` that brings it in. Absent if the bundle has it already. */
  flag?: '--plugin' | '--data';
  value?: string;
  source: string;
  /** Where it is or will be in the bundle. */
  destination: string;
  /** Whether the program looked at a fixed path, so that only a variable or a change to it leads it to the copy. */
  needsPointer: boolean;
  /** The paths that it tried. */
  missed: string[];
}

export interface TryResult {
  program: string;
  bundle: string;
  runner: 'native' | 'qemu' | 'wine';
  /** 128 and the signal's number, if a signal ended it. */
  status: number;
  /** Whether the program's look-ups were recorded. */
  traced: boolean;
  /** What it links, and neither the bundle nor a bare system has. */
  missingLibraries: string[];
  suggestions: Suggestion[];
  warnings: string[];
}

/** A program, and the folder that users get with it. Both paths are real, but for a link to it within that folder. */
export interface Subject {
  program: string;
  bundle: string;
}

export type Variables = Record<string, string>;

export interface Run extends Subject {
  args: readonly string[];
  variables: Variables;
  /** An empty folder that goes after the run. */
  scratch: string;
  options: TryOptions;
}

export type Outcome = Omit<TryResult, keyof Subject>;
