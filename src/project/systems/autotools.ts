import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { XbinError } from '../../support/errors.js';
import { readTree } from '../../support/files/tree.js';
import { findProgram } from '../../support/process/find.js';
import type { BuildSystem, SliceBuild } from '../model.js';
import { installChecked } from './install-rule.js';
import { gnuMake, make } from './make.js';
import { isOpenSsl, OPENSSL_GOALS, openSslOptions } from './openssl.js';

export const autotools: BuildSystem = {
  markers: ['configure', 'configure.ac', 'configure.in'],
  claims: (source, names) =>
    names.includes('Configure') && (isOpenSsl(source) || !make.markers.some((marker) => names.includes(marker))),
  isMakeBased: true,
  prefixOption: /^--prefix(=|$)/,

  async configure(build) {
    const { run, source, slice, prefix, args, variables, isStatic } = build;
    // By the listing, as a Mac's file system takes one spelling for the other.
    const names = readdirSync(source);
    const script = autotools.markers.some((marker) => names.includes(marker)) ? 'configure' : 'Configure';
    if (script === 'configure') await bootstrap(build);
    const command = scriptCommand(source, script);
    const text = readFileSync(join(source, script), 'latin1');
    // Autoconf's default adds -g. Another script puts these after its own -O3, which they would undo.
    const flags = text.includes('ac_cv_') && {
      CFLAGS: process.env.CFLAGS ?? '-O2',
      CXXFLAGS: process.env.CXXFLAGS ?? '-O2',
    };
    // Handwritten scripts reject options that they do not know, and FFmpeg's --host-cc is another option.
    const known = new Set(text.match(/--[\w-]+/g));
    const options = isOpenSsl(source)
      ? openSslOptions(build)
      : [
          ...(known.has('--host') ? [`--host=${slice.triple}`] : []),
          ...(isStatic && known.has('--enable-shared') ? ['--disable-shared', '--enable-static'] : []),
        ];
    // A handwritten script names its checks as it likes, so the compiler is told that all calls are checks.
    const env = { ...variables, ...flags, XBIN_CONFIGURING: '1' };
    await run('configure', [...command, ...options, `--prefix=${prefix}`, ...args], env);
  },

  async compileAndInstall(build) {
    const { run, source, stage, jobs, variables } = build;
    if (isOpenSsl(source)) {
      await run('build', [gnuMake(), OPENSSL_GOALS.build, `-j${jobs}`], variables);
      await run('install', [gnuMake(), ...OPENSSL_GOALS.install, `DESTDIR=${stage}`], variables);
      return;
    }
    await run('build', [gnuMake(), `-j${jobs}`], variables);
    await installChecked(build, [gnuMake()], existsSync(join(source, 'Makefile.am')));
  },
};

async function bootstrap({ run, source, deps }: SliceBuild): Promise<void> {
  const has = (name: string): boolean => existsSync(join(source, name));
  // The Makefile would otherwise call the very release of Automake that made it, which is rarely installed.
  if (has('configure') && !(isStale(source) && findProgram('autoreconf'))) return;
  const script = has('configure') ? undefined : ['autogen.sh', 'bootstrap.sh'].find(has);
  const macros = [...deps.map((folder) => join(folder, 'share/aclocal')), process.env.ACLOCAL_PATH ?? ''];
  await run('bootstrap', script ? scriptCommand(source, script) : ['autoreconf', '--force', '--install'], {
    NOCONFIGURE: '1',
    ACLOCAL_PATH: macros.filter(existsSync).join(delimiter),
  });
}

function scriptCommand(source: string, name: string): string[] {
  const path = join(source, name);
  const text = readFileSync(path, 'latin1');
  // The kernel would look for an interpreter whose name ends in a carriage return, and call the script missing.
  if (/^[^\n]*\r/.test(text)) {
    throw new XbinError(
      `${name}: its lines end in a carriage return, as on Windows, and no shell runs such a script. ` +
        'Convert the project with dos2unix, or check it out with git -c core.autocrlf=false.',
    );
  }
  // A download may have lost the script's permission to run.
  return findProgram(path) ? [`./${name}`] : [/^#!.*perl/.test(text) ? 'perl' : 'sh', `./${name}`];
}

/** Whether a generated file is older than what it is made from, as after an edit or a checkout. */
function isStale(source: string): boolean {
  const time = (path: string): number => statSync(join(source, path), { throwIfNoEntry: false })?.mtimeMs ?? Number.NaN;
  const makefiles = [...readTree(source).keys()].filter((path) => path.endsWith('Makefile.am'));
  const outputs = ['configure', ...makefiles.map((path) => path.replace(/am$/, 'in'))];
  return (
    time('aclocal.m4') < time('configure.ac') ||
    outputs.some((path) =>
      ['configure.ac', 'aclocal.m4', path.replace(/in$/, 'am')].some((input) => time(path) < time(input)),
    )
  );
}
