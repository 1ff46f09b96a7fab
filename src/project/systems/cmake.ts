import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { findProgram } from '../../support/process/find.js';
import type { BuildSystem, SliceBuild } from '../model.js';
import { failedWith } from '../steps/failure.js';

/** Ninja is stricter than Make about a project's rules, and some projects turn it away themselves. */
const NINJA_REFUSES = /^\s*ninja: error: |CMake Error.*\n.*\bNinja\b/m;

export const cmake: BuildSystem = {
  markers: ['CMakeLists.txt'],
  isMakeBased: false,
  prefixOption: /^(-DCMAKE_INSTALL_PREFIX(:\w+)?=|--install-prefix(=|$))/,

  async configure(build) {
    if (!mayUseNinja(build)) return generate(build, []);
    await generate(build, ['-GNinja']).catch((error) => switchToMake(build, error));
  },

  async compileAndInstall(build) {
    const { run, stage, jobs, args } = build;
    // A multi-config generator ignores CMAKE_BUILD_TYPE.
    const config =
      args
        .join(' ')
        .match(/(?<=CMAKE_BUILD_TYPE(:\w+)?=)\w+/g)
        ?.at(-1) ?? 'Release';
    const compile = (): Promise<string> =>
      run('build', ['cmake', '--build', build.build, '--config', config, '--parallel', String(jobs)]);
    await compile().catch(async (error) => {
      if (!mayUseNinja(build) || !existsSync(join(build.build, 'build.ninja'))) throw error;
      await switchToMake(build, error);
      await compile();
    });
    await run('install', ['cmake', '--install', build.build, '--config', config], {
      DESTDIR: stage,
      CMAKE_INSTALL_MODE: 'COPY',
    });
  },
};

function mayUseNinja({ args }: SliceBuild): boolean {
  const isChosen = process.env.CMAKE_GENERATOR || args.some((arg) => arg.startsWith('-G'));
  return !isChosen && findProgram('ninja') !== undefined;
}

async function switchToMake(build: SliceBuild, error: unknown): Promise<void> {
  if (!failedWith(error, NINJA_REFUSES) || !findProgram('make')) throw error;
  build.note('Ninja refuses this project, so it is built with Make.');
  rmSync(build.build, { recursive: true, force: true });
  await generate(build, ['-GUnix Makefiles']);
}

async function generate(
  { run, source, build, toolchain, prefix, args }: SliceBuild,
  generator: string[],
): Promise<void> {
  await run('configure', [
    ...['cmake', '-S', source, '-B', build, '--no-warn-unused-cli', ...generator],
    `-DCMAKE_TOOLCHAIN_FILE=${join(toolchain, 'toolchain.cmake')}`,
    `-DCMAKE_INSTALL_PREFIX=${prefix}`,
    '-DCMAKE_INSTALL_LIBDIR:PATH=lib',
    '-DCMAKE_BUILD_TYPE=Release',
    ...args,
  ]);
}
