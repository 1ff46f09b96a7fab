import { join } from 'node:path';
import { findProgram } from '../../../support/programs.js';
import type { BuildSystem } from '../model.js';

export const cmake: BuildSystem = {
  markers: ['CMakeLists.txt'],
  isMakeBased: false,
  prefixOption: /^(-DCMAKE_INSTALL_PREFIX(:\w+)?=|--install-prefix(=|$))/,

  async configure({ run, source, build, toolchain, prefix, args }) {
    const isChosen = process.env.CMAKE_GENERATOR || args.some((arg) => arg.startsWith('-G'));
    await run('configure', [
      ...['cmake', '-S', source, '-B', build, '--no-warn-unused-cli'],
      ...(!isChosen && findProgram('ninja') ? ['-GNinja'] : []),
      `-DCMAKE_TOOLCHAIN_FILE=${join(toolchain, 'toolchain.cmake')}`,
      `-DCMAKE_INSTALL_PREFIX=${prefix}`,
      '-DCMAKE_INSTALL_LIBDIR:PATH=lib',
      '-DCMAKE_BUILD_TYPE=Release',
      ...args,
    ]);
  },

  async compileAndInstall({ run, build, stage, jobs, args }) {
    // A multi-config generator ignores CMAKE_BUILD_TYPE.
    const config =
      args
        .join(' ')
        .match(/(?<=CMAKE_BUILD_TYPE(:\w+)?=)\w+/g)
        ?.at(-1) ?? 'Release';
    await run('build', ['cmake', '--build', build, '--config', config, '--parallel', String(jobs)]);
    await run('install', ['cmake', '--install', build, '--config', config], {
      DESTDIR: stage,
      CMAKE_INSTALL_MODE: 'COPY',
    });
  },
};
