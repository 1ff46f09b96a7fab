import { tmpdir } from 'node:os';
import { remembered } from '../lists.js';
import { runSync } from './run.js';

const answers = new Map<string, { text?: string }>();

/** What a program prints, or nothing if it fails. Answers are kept, as `xbin targets` asks again for each target. */
export function ask(program: string, args: readonly string[]): string | undefined {
  return remembered(answers, JSON.stringify([program, args]), () => {
    const { failed, stdout } = runSync(program, args, { timeout: 60_000, cwd: tmpdir() });
    return { text: failed ? undefined : stdout.trim() };
  }).text;
}

/** Whether a tool's version is in a semver range. Few tools print three numbers, and a prerelease counts as its release. */
export function satisfies(version: string, range: string): boolean {
  const coerce: typeof import('semver').coerce = require('semver/functions/coerce');
  const isInRange: typeof import('semver').satisfies = require('semver/functions/satisfies');
  return isInRange(coerce(version, { loose: true }) ?? '0.0.0', range);
}
