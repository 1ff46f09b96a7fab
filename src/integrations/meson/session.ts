import { existsSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { installRoot } from '../../install/destdir.js';
import { UsageError } from '../../support/errors.js';
import { runSync } from '../../support/process/run.js';

/** What the `xbin` of a generated cross file says of its toolchain. Generated folders outlive releases. */
export interface Handover {
  crossFile: string;
  slices: { arch: string; crossFile: string }[];
}

/** The `meson install` that runs this script. */
export interface Session {
  /** The command that starts the same Meson. */
  meson: string[];
  source: string;
  build: string;
  prefix: string;
  /** DESTDIR, or the root. */
  root: string;
  quiet: boolean;
  strip: boolean;
  /** Whether it has brought its own build up to date. */
  isRebuilt: boolean;
  /** Absent in a native build. */
  toolchain?: Handover;
}

export function readSession(env: NodeJS.ProcessEnv): Session {
  const { MESON_SOURCE_ROOT: source, MESON_BUILD_ROOT: build, MESON_INSTALL_PREFIX: prefix, MESONINTROSPECT } = env;
  if (!source || !build || !prefix || !MESONINTROSPECT) {
    throw new UsageError(
      'meson-install is for Meson to run. Put this in meson.build, or use `xbin fixup` on a folder:\n' +
        "  meson.add_install_script(find_program('xbin'), 'meson-install')",
    );
  }
  const args = parentArguments();
  return {
    meson: shellWords(MESONINTROSPECT).slice(0, -1),
    source,
    build,
    prefix: resolve(prefix),
    root: installRoot(env.DESTDIR, prefix),
    quiet: env.MESON_INSTALL_QUIET !== undefined,
    strip: args.includes('--strip'),
    // Python takes any start of an option's name that no other has.
    isRebuilt: args.length > 0 && !args.some((arg) => arg.startsWith('--no')),
    toolchain: env.XBIN_MESON_TOOLCHAIN ? JSON.parse(env.XBIN_MESON_TOOLCHAIN) : undefined,
  };
}

/** One of the files in which Meson describes a build folder. */
export function introspect<Content>(build: string, topic: string): Content {
  return JSON.parse(readFileSync(join(build, `meson-info/intro-${topic}.json`), 'utf8'));
}

/** Undoes Python's `shlex.quote`, which writes only plain text and quoted runs. */
export function shellWords(text: string): string[] {
  const words = text.match(/(?:'[^']*'|"[^"]*"|[^\s'"])+/g) ?? [];
  return words.map((word) => word.replace(/'[^']*'|"[^"]*"/g, (run) => run.slice(1, -1)));
}

/** Meson tells a script nothing of `meson install --strip`. */
function parentArguments(): string[] {
  const file = `/proc/${process.ppid}/cmdline`;
  if (existsSync(file)) return readFileSync(file, 'utf8').split('\0');
  if (process.platform === 'win32') return [];
  const { stdout } = runSync('ps', ['-ww', '-o', 'args=', '-p', String(process.ppid)]);
  return stdout.trim().split(' ');
}
