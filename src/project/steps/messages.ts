import { existsSync, readFileSync } from 'node:fs';

/** What xbin's wrappers and build files have said, which would otherwise stay in a log. */
export function ownMessages(output: string, kind: 'note' | 'warning' | 'native'): string[] {
  return [...output.matchAll(new RegExp(`xbin: ${kind}: (.*)`, 'g'))].map(([, text = '']) => text.trim());
}

/** `file` is where the wrappers put what a build system would hide. */
export function notesIn(file: string, kind: 'note' | 'native' = 'note'): string[] {
  return existsSync(file) ? ownMessages(readFileSync(file, 'utf8'), kind) : [];
}

export function nativeWarnings(file: string): string[] {
  return [...new Set(notesIn(file, 'native'))].map(
    (flag) =>
      `The project compiles with ${flag}, so its code may crash on a processor that is older than this machine's. ` +
      'Look for its option to turn that off, and give it after --.',
  );
}

const TOO_NEW = /^(.+?):\d+:\d+: warning: '(\w+)' is only available on (.+?) or newer \[-Wunguarded-availability/gm;

/** Such a call links, and jumps to address 0 on an older system. */
export function availabilityWarnings(output: string, minOs: string): string[] {
  return [...output.matchAll(TOO_NEW)].map(
    ([, file, name, system]) =>
      `${file} uses ${name}, of ${system}, and the minimum is ${minOs}. Unless it tests for it first, it crashes ` +
      'on older systems: guard it with __builtin_available, or raise --min-os.',
  );
}
