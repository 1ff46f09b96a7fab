import { existsSync, realpathSync } from 'node:fs';
import { basename, join, posix, relative } from 'node:path';
import { multiarchOf } from '../../formats/elf/cpu.js';
import { type ElfImage, readElfImages } from '../../loader/elf/image.js';
import { insideSysroot } from '../../loader/sysroot.js';
import { UsageError, XbinError } from '../../support/errors.js';
import { isFolder, realPath } from '../../support/files/paths.js';
import { findProgram } from '../../support/process/find.js';
import type { Outcome, Run } from '../model.js';
import { Bubblewrap, findBubblewrap } from './bubblewrap.js';
import { InstalledLibraries } from './libraries.js';
import { HOME, Root } from './root.js';
import { addSession, deviceArguments } from './session.js';
import { suggest } from './suggest.js';
import { survey } from './survey.js';
import { readLookUps } from './trace.js';
import { addPrivately, addUtilities } from './utilities.js';

/** Neither is where it is on this machine, so a path that was compiled in leads nowhere. */
const [BUNDLES, WORK] = ['/opt/moved', `${HOME}/work`];
const QEMU_NAMES: Record<string, string> = {
  i686: 'i386',
  armv7: 'arm',
  powerpc: 'ppc',
  powerpc64: 'ppc64',
  powerpc64le: 'ppc64le',
};

export async function tryOnLinux(run: Run): Promise<Outcome> {
  const { program, bundle, options, scratch } = run;
  if (process.platform !== 'linux')
    throw new XbinError(`${program}: only Linux, with bubblewrap, can try it. Use a Linux machine or container.`);
  const { image, missingLibraries, draws } = survey(run);
  const bwrap = findBubblewrap();
  const [shell] = readElfImages(realpathSync.native('/bin/sh'));
  if (!shell) throw new XbinError('/bin/sh: it is not an ELF program, and the root needs one. Use another machine.');
  const host = new InstalledLibraries(shell, '');
  const target = image?.elf.interpreter ? new InstalledLibraries(image, sysrootFor(image, options.sysroot)) : host;

  const root = new Root(scratch);
  root.addSystem(target, missingLibraries, draws);
  if (target.program.elf.interpreter !== shell.elf.interpreter) root.addSystem(host, missingLibraries);
  addUtilities(root, host);
  const isNative = !image || image.arch === shell.arch || (image.arch === 'i686' && shell.arch === 'x86_64');
  const emulator = isNative ? [] : addQemu(root, host, image);
  const moved = posix.join(BUNDLES, basename(bundle));
  root.add(moved, bundle);
  const own = Object.entries(run.variables).map(([name, value]) => [name, value.replaceAll('{bundle}', () => moved)]);
  const variables = [...Object.entries(addSession(root)), ['APPIMAGE_EXTRACT_AND_RUN', '1'], ...own];
  const log = join(scratch, 'trace');
  const bubblewrap = new Bubblewrap(
    bwrap,
    [
      ...root.arguments(),
      ...deviceArguments(draws),
      ...['--bind', process.cwd(), WORK, '--chdir', WORK],
      ...variables.flatMap((pair) => ['--setenv', ...pair]),
    ],
    log,
  );

  const command = [...emulator, posix.join(moved, relative(bundle, program)), ...run.args.map(withinWork)];
  const status = await bubblewrap.run(command, options.keepStdoutFree === true);
  const { whyUntraced } = bubblewrap;
  const lookUps = whyUntraced === undefined ? await readLookUps(log, command[0] ?? '') : undefined;
  const setting = { bundle, moved, installed: target, linked: missingLibraries, hasFailed: status !== 0 };
  return {
    runner: emulator.length > 0 ? 'qemu' : 'native',
    status,
    traced: lookUps !== undefined,
    missingLibraries,
    suggestions: lookUps ? suggest(lookUps, setting) : [],
    warnings: whyUntraced === undefined ? [] : [`What the program looked for is not known, because ${whyUntraced}`],
  };
}

/** An argument that names something in the current folder by its absolute path has to follow that folder. */
function withinWork(argument: string): string {
  const [, flag = '', path = ''] = /^(-[^=]*=)?(.*)$/s.exec(argument) ?? [];
  const folder = [process.cwd(), process.env.PWD].find(
    (each) => each && `${path}/`.startsWith(`${each}/`) && realPath(each) === process.cwd(),
  );
  return folder ? flag + WORK + path.slice(folder.length) : argument;
}

/** This machine, or else the C library that Debian installs for a cross compiler. */
function sysrootFor({ path, arch, elf: { interpreter = '' } }: ElfImage, given: string | undefined): string {
  if (given !== undefined && !isFolder(given))
    throw new UsageError(`--sysroot ${given} is not a folder. Check the path.`);
  const cross = `/usr/${multiarchOf(arch)?.replace(/^i386/, 'i686')}`;
  const roots = given === undefined ? ['', cross] : [realpathSync.native(given).replace(/\/$/, '')];
  const root = roots.find((each) => existsSync(insideSysroot(each, interpreter)));
  if (root !== undefined) return root;
  throw new XbinError(
    `${path}: it starts through ${interpreter}, which ${given ?? 'this machine'} lacks. Give --sysroot the root of a system that has it.`,
  );
}

function addQemu(root: Root, host: InstalledLibraries, { path, arch }: ElfImage): string[] {
  const name = `qemu-${QEMU_NAMES[arch] ?? arch}`;
  const file = findProgram(name, `${name}-static`);
  const qemu = file === undefined ? undefined : host.open(file);
  if (qemu) return addPrivately(root, host, name, qemu);
  throw new XbinError(`${path} is for ${arch}, and ${name} is not on PATH. On Debian, run: apt install qemu-user`);
}
