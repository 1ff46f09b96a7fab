/** Set by the command line. A program that calls the API keeps its own engine settings. */
const OWNS_PROCESS = Symbol.for('xbin.ownsProcess');

export function claimProcess(): void {
  Reflect.set(globalThis, OWNS_PROCESS, true);
}

/** For large inputs only, since a changed flag makes V8 reject the saved bytecode of whatever is loaded later. */
function setFlags(flags: string): void {
  if (!Reflect.get(globalThis, OWNS_PROCESS)) return;
  const { setFlagsFromString }: typeof import('node:v8') = require('node:v8');
  setFlagsFromString(flags);
}

/** V8 lets garbage grow to several times the live data. Collecting sooner costs little time and halves the memory. */
export function collectEagerly(): void {
  setFlags('--heap-growing-percent=15 --semi-space-growth-factor=1');
}

/** Code that runs once for each binary is warm enough for V8 to optimise it, and the run ends before that pays. */
export function optimiseOnlyHotCode(): void {
  // The flag went with Node 20's V8, and a later one would print an error.
  if (process.versions.v8.startsWith('11.3.')) setFlags('--interrupt-budget=1000000 --no-turbo-inlining');
}
