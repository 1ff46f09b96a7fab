import { statSync, writeFileSync } from 'node:fs';
import { XbinError } from '../../../support/errors.js';
import type { Finished, RunOptions } from '../../../support/process/run.js';
import { runOften } from '../../../support/process/run.js';
import { putBack, setAside, writtenIfMissing } from './aside.js';
import { noteConfigure } from './configured-files.js';
import { cleanList } from './outputs.js';
import { type CmakeBuild, sharedFiles, siblingFolder } from './project.js';

/** Runs while the first slice's configure is at its end. Returns its warnings. */
export async function configureSibling(project: CmakeBuild, arch: string, toolchain: string): Promise<string[]> {
  const folder = siblingFolder(project, arch);
  const shared = sharedFiles(project);
  putBack(project);
  if (arch === project.siblings[0]) {
    shared.endRound();
    shared.noteWrites(project.configured);
  }
  const log = `${folder}-configure.log`;
  writeFileSync(log, '');
  const started = statSync(log).mtimeMs;
  setAside(project, writtenIfMissing(project, shared.written));
  const attempt = await configure(project, arch, toolchain);
  // It may have looked at a file that only the first slice writes.
  const { failed, stderr } = putBack(project) ? await configure(project, arch, toolchain) : attempt;
  if (failed) {
    throw new XbinError(
      `In the ${arch} slice:\n${stderr.trimEnd()}\n\nThe rest of its output is in ${log}. ` +
        `To give it a value of its own, pass -DXBIN_${arch}_<variable>=<value>.`,
    );
  }
  shared.checkWrites(project.arch, arch, true);
  noteConfigure(project, arch, shared, started, statSync(log).mtimeMs);
  if (arch === project.siblings.at(-1)) shared.endRound();
  writeFileSync(`${folder}-outputs.txt`, cleanList(folder));
  return stderr.trim() === '' ? [] : [`In the ${arch} slice:\n${stderr.trimEnd()}`];
}

/** Configures a sibling, or the build for this machine, with the options that the first slice wrote for it. */
export async function configure(
  project: CmakeBuild,
  name: string,
  toolchain: string,
  options?: RunOptions,
): Promise<Finished> {
  const folder = siblingFolder(project, name);
  const args = [
    ...['-S', project.source, '-B', folder, '-G', project.generator, '--no-warn-unused-cli'],
    ...['-C', `${folder}-options.cmake`, `-DCMAKE_TOOLCHAIN_FILE=${toolchain}`],
  ];
  const finished = await runOften(project.cmake, args, options);
  writeFileSync(`${folder}-configure.log`, finished.stdout + finished.stderr);
  return finished;
}
