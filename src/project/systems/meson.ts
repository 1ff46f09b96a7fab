import { delimiter, join } from 'node:path';
import type { BuildSystem } from '../model.js';

/** Meson calls some tools, such as lld-link, by their plain names whatever the cross file says. */
function searchPath(toolchain: string): Record<string, string> {
  return { PATH: [process.env.PATH, join(toolchain, 'bin')].join(delimiter) };
}

export const meson: BuildSystem = {
  markers: ['meson.build'],
  isMakeBased: false,
  prefixOption: /^(-Dprefix=|--prefix(=|$))/,

  async configure({ run, source, build, toolchain, prefix, args }) {
    // Meson refuses an option that is given in two spellings.
    const unlessGiven = ([name, value]: [string, string]): string[] =>
      args.some((arg) => new RegExp(`^(-D|--)?${name}(=|$)`).test(arg)) ? [] : [`--${name}=${value}`];
    const defaults = Object.entries({ prefix, libdir: 'lib', buildtype: 'release' }).flatMap(unlessGiven);
    const crossFile = `--cross-file=${join(toolchain, 'meson.ini')}`;
    await run('configure', ['meson', 'setup', build, source, crossFile, ...defaults, ...args], searchPath(toolchain));
  },

  async compileAndInstall({ run, build, toolchain, stage, jobs }) {
    await run('build', ['meson', 'compile', '-C', build, '-j', String(jobs)], searchPath(toolchain));
    await run('install', ['meson', 'install', '-C', build, '--no-rebuild', '--destdir', stage], searchPath(toolchain));
  },
};
