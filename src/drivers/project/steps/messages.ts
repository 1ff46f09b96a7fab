import { existsSync, readFileSync } from 'node:fs';

/** What xbin's wrappers and build files have said, which would otherwise stay in a log. */
export function ownMessages(output: string, kind: 'note' | 'warning'): string[] {
  return [...output.matchAll(new RegExp(`xbin: ${kind}: (.*)`, 'g'))].map(([, text = '']) => text.trim());
}

export function notesIn(file: string): string[] {
  return existsSync(file) ? ownMessages(readFileSync(file, 'utf8'), 'note') : [];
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
