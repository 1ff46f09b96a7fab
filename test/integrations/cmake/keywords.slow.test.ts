import { join } from 'node:path';
import { expect, test } from 'vitest';
import { bundlesOf, readCalls } from '../../../src/integrations/cmake/bundles.js';
import { xbin } from '../../support/run.js';
import { generate } from '../../toolchain/support.js';
import { HEAD, MAIN, project } from './support.js';

test('the Qt keywords reach the fixup, and MIN_OS holds a native build to a glibc', () => {
  const { home, source, build, configure, compile, attemptInstall } = project({
    'CMakeLists.txt': `${HEAD}include(UniversalBundle)
      add_executable(app main.c)
      xbin_bundle(app MIN_OS \${MIN} \${QT})`,
    'main.c': MAIN,
  });
  const qt = 'QT_INCLUDE;platforms/qeglfs;tls;QT_EXCLUDE;sql*;QT_PLUGIN_DIR;my plugins';
  configure('-GNinja', `-DCMAKE_MODULE_PATH=${xbin(['path', 'cmake']).trim()}`, '-DMIN=2.17', `-DQT=${qt}`);
  expect(bundlesOf(readCalls([build], '', '/prefix'))[0].options).toMatchObject({
    qtInclude: ['platforms/qeglfs', 'tls'],
    qtExclude: ['sql*'],
    qtPluginDir: join(source, 'my plugins'),
  });

  configure('-DQT=');
  compile();
  const { status, stderr } = attemptInstall(['--prefix', join(home, 'dist')]);
  expect(status).toBe(1);
  expect(stderr).toMatch(/needs glibc 2\.34 for __libc_start_main, and MIN_OS promises 2\.17/);
});

test("a project's CMAKE_OSX_ARCHITECTURES does not matter to other systems", () => {
  const { attemptConfigure } = project({ 'CMakeLists.txt': `${HEAD}set(CMAKE_OSX_ARCHITECTURES "x86_64;arm64")` });
  const toolchain = join(generate('linux-aarch64', 'gcc'), 'toolchain.cmake');
  expect(attemptConfigure('-GNinja', '--toolchain', toolchain)).toMatchObject({ status: 0, stderr: '' });
});
