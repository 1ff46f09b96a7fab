import { readFileSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { execa, type Options } from 'execa';
import { XbinError } from '../../support/errors.js';
import { lastLines } from '../../support/text/words.js';
import type { Session } from './session.js';

/** Set by the install that runs xbin, and not meant for the Meson that xbin runs. */
const OUTER_VARIABLES = /^(MESON_(INSTALL_\w+|SOURCE_ROOT|BUILD_ROOT)|MESONINTROSPECT|DESTDIR|XBIN_MESON_TOOLCHAIN)$/;
const SHOWN_LINES = 40;

export interface RunSettings extends Pick<Options, 'uid' | 'gid'> {
  env?: Record<string, string>;
  /** More variables to leave out. */
  without?: RegExp;
}

/** Runs the user's Meson, and returns what it printed. If it fails, the error is `failure` and the end of that. */
export async function runMeson(
  { meson: [program = '', ...start] }: Pick<Session, 'meson'>,
  args: readonly string[],
  failure: string,
  { env, without, ...owner }: RunSettings,
): Promise<string> {
  const kept = Object.entries(process.env).filter(([name]) => !OUTER_VARIABLES.test(name) && !without?.test(name));
  const { failed, all, shortMessage } = await execa(program, [...start, ...args], {
    ...owner,
    env: { ...Object.fromEntries(kept), ...env },
    extendEnv: false,
    stdin: 'ignore',
    all: true,
    reject: false,
  });
  if (!failed) return all;
  throw new XbinError(`${failure}\n\n${lastLines(all || shortMessage || '', SHOWN_LINES)}`);
}

/** The warnings in the `output` of the slice in `folder`, but for those that configuring the first has shown. */
export function ownWarnings(output: string, folder: string, { source, build }: Session): string[] {
  const warningsIn = (text: string, at: string): string[] =>
    stripVTControlCharacters(text)
      .split(/\r?\n/)
      .filter((line) => /(^|[: ])(WARNING|DEPRECATION|warning): /.test(line))
      .map((line) =>
        line
          .replaceAll(relative(at, source) + sep, '')
          .replace(/(WARNING|warning): /, '')
          .trim(),
      );
  // Meson names its file from the current folder, or else from the build folder.
  const messageOf = (line: string): string => line.replace(/^.*meson\.build:/, '');
  const shown = new Set(
    warningsIn(readFileSync(join(build, 'meson-logs/meson-log.txt'), 'utf8'), build).map(messageOf),
  );
  return [...new Set(warningsIn(output, folder))].filter((line) => !shown.has(messageOf(line)));
}
