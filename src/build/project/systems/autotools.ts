import { existsSync, readFileSync, statSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { findProgram } from '../../../support/programs.js';
import { readTree } from '../../../support/tree.js';
import type { BuildSystem, SliceBuild } from '../model.js';
import { gnuMake, installChecked } from './make.js';

export const autotools: BuildSystem = {
  markers: ['configure', 'configure.ac', 'configure.in'],
  isMakeBased: true,
  prefixOption: /^--prefix(=|$)/,

  async configure(build) {
    const { run, source, slice, prefix, args, variables, isStatic } = build;
    await bootstrap(build);
    const script = join(source, 'configure');
    // Autoconf's default adds -g. A download may have lost the script's permission to run.
    const flags = { CFLAGS: process.env.CFLAGS ?? '-O2', CXXFLAGS: process.env.CXXFLAGS ?? '-O2' };
    const command = findProgram(script) ? ['./configure'] : ['sh', './configure'];
    // Handwritten scripts reject options that they do not know.
    const text = readFileSync(script, 'latin1');
    const options = [
      ...(text.includes('--host') ? [`--host=${slice.triple}`] : []),
      ...(isStatic && text.includes('--enable-shared') ? ['--disable-shared', '--enable-static'] : []),
      `--prefix=${prefix}`,
    ];
    await run('configure', [...command, ...options, ...args], { ...variables, ...flags });
  },

  async compileAndInstall(build) {
    const { run, source, stage, jobs, variables } = build;
    await run('build', [gnuMake(), `-j${jobs}`], variables);
    // Only Automake's rules are known to use DESTDIR.
    if (!existsSync(join(source, 'Makefile.am'))) await installChecked(build, [gnuMake()]);
    else await run('install', [gnuMake(), 'install', `DESTDIR=${stage}`], variables);
  },
};

async function bootstrap({ run, source, deps }: SliceBuild): Promise<void> {
  const has = (name: string): boolean => existsSync(join(source, name));
  // The Makefile would otherwise call the very release of Automake that made it, which is rarely installed.
  if (has('configure') && !(isStale(source) && findProgram('autoreconf'))) return;
  const script = has('configure') ? undefined : ['autogen.sh', 'bootstrap.sh'].find(has);
  const macros = [...deps.map((folder) => join(folder, 'share/aclocal')), process.env.ACLOCAL_PATH ?? ''];
  const own = script && (findProgram(join(source, script)) ? [`./${script}`] : ['sh', script]);
  await run('bootstrap', own || ['autoreconf', '--force', '--install'], {
    NOCONFIGURE: '1',
    ACLOCAL_PATH: macros.filter(existsSync).join(delimiter),
  });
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
