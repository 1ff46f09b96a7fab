import { existsSync, readFileSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { SharedFiles } from '../../../install/shared/shared-files.js';
import { lock } from '../../../support/changes/lock.js';
import { XbinError } from '../../../support/errors.js';
import { packagePath } from '../../../support/host/package-root.js';
import { findProgram, pathFolders } from '../../../support/process/find.js';
import type { RunOptions } from '../../../support/process/run.js';
import { runOften } from '../../../support/process/run.js';
import { lastLines } from '../../../support/text/words.js';
import { configure } from './configure.js';
import { type CmakeBuild, REMEDY, siblingFolder, targetFiles } from './project.js';

const HOST = 'host';
const FOR_THE_TARGET =
  /^(CC|CXX|OBJC|OBJCXX|AR|LD|NM|RANLIB|(C|CXX|CPP|LD|OBJC|ASM)FLAGS|PKG_CONFIG\w*|SDKROOT|\w+_DEPLOYMENT_TARGET|CMAKE_(TOOLCHAIN_FILE|PREFIX_PATH|CROSSCOMPILING_EMULATOR)|_XBIN_\w+)$/;
const SHOWN_LINES = 30;

/** Builds one of the project's programs for this machine, in a build that all slices share. Returns its path. */
export async function hostProgram(project: CmakeBuild, target: string, say: (note: string) => void): Promise<string> {
  const folder = siblingFolder(project, HOST);
  const release = await lock(folder);
  try {
    const program = await build(project, target);
    const said = `${folder}-${target}.said`;
    if (!existsSync(said)) {
      say(
        `the build runs ${target}, which cannot run here as it was compiled, so it was also built for this machine. ` +
          'What it writes must not depend on the machine.',
      );
      writeFileSync(said, '');
    }
    return program;
  } catch (error) {
    return onPath(target, error, say);
  } finally {
    release();
  }
}

/** In a cross build, CMake looks for a command of that name on PATH, and some projects count on it. */
function onPath(target: string, error: unknown, say: (note: string) => void): string {
  const program = error instanceof HostBuildError && findProgram(target);
  if (!program) throw error;
  say(`${target} could not be built for this machine, so the build runs ${program}.`);
  return program;
}

class HostBuildError extends XbinError {
  constructor(target: string, output: string) {
    super(
      `${target}: the build runs this program, which cannot run here as it was compiled, and building it for this ` +
        `machine failed:\n\n${lastLines(output, SHOWN_LINES)}\n\n` +
        'Install what it lacks, or give that build a value of its own with -DXBIN_host_<variable>=<value>.',
    );
  }
}

async function build(project: CmakeBuild, target: string): Promise<string> {
  const folder = siblingFolder(project, HOST);
  const options = hostEnvironment();
  const wanted = readFileSync(`${folder}-options.cmake`, 'utf8');
  const done = `${folder}-configured.cmake`;
  if (!existsSync(done) || readFileSync(done, 'utf8') !== wanted) {
    rmSync(done, { force: true });
    await configureWatched(project, target, options);
    writeFileSync(done, wanted);
  }
  const args = ['--build', folder, '--config', 'Release', '--target', target];
  let { failed, stdout, stderr } = await runOften(project.cmake, args, options);
  if (failed && !targetFiles(folder, 'Release').has(target)) {
    // Make does not configure again for a target that it has never heard of.
    await configureWatched(project, target, options);
    ({ failed, stdout, stderr } = await runOften(project.cmake, args, options));
  }
  const program = targetFiles(folder, 'Release').get(target);
  if (failed || !program) throw new HostBuildError(target, stdout + stderr);
  return program;
}

async function configureWatched(project: CmakeBuild, target: string, options: RunOptions): Promise<void> {
  const { source, build, arch } = project;
  const shared = new SharedFiles({
    source,
    build,
    record: `${siblingFolder(project, HOST)}-shared.json`,
    remedy: REMEDY,
  });
  shared.endRound();
  shared.noteWrites(0);
  const toolchain = packagePath('cmake-modules/xbin/slices/Host.cmake');
  const { failed, stderr } = await configure(project, HOST, toolchain, options);
  try {
    shared.checkWrites(arch, 'the build for this machine', true);
  } catch (error) {
    // So that the next build configures again, which gives the slice its file back.
    utimesSync(join(build, 'CMakeCache.txt'), new Date(), new Date());
    throw error;
  }
  if (failed) throw new HostBuildError(target, stderr);
}

function hostEnvironment(): RunOptions {
  const { CC_FOR_BUILD, CXX_FOR_BUILD } = process.env;
  // A toolchain folder has a uname that answers for the target.
  const PATH = pathFolders().join(delimiter);
  return {
    isNestedBuild: true,
    without: FOR_THE_TARGET,
    env: { CC: CC_FOR_BUILD, CXX: CXX_FOR_BUILD, PATH },
  };
}
