/** Set by the command line. A program that calls the API keeps its own engine settings. */
const OWNS_PROCESS = Symbol.for('xbin.ownsProcess');

export function claimProcess(): void {
  Reflect.set(globalThis, OWNS_PROCESS, true);
}

/**
 * V8 lets garbage grow to several times the live data. For a large input, collecting sooner costs little time and
 * halves the memory. A small one is left alone, since a changed flag makes V8 reject saved bytecode.
 */
export function collectEagerly(): void {
  if (!Reflect.get(globalThis, OWNS_PROCESS)) return;
  const { setFlagsFromString }: typeof import('node:v8') = require('node:v8');
  setFlagsFromString('--heap-growing-percent=15 --semi-space-growth-factor=1');
}
