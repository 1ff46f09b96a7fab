// Every way in takes every option of the tables.
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { FIXUP_OPTIONS } from '../../src/bundle/options.js';
import { BUNDLE_OPTIONS } from '../../src/install/options.js';
import { readCalls } from '../../src/integrations/cmake/bundles.js';
import { inCmakeTerms } from '../../src/integrations/cmake/wording.js';
import { APP_OPTIONS, INSTALLED_OPTIONS, PACKAGE_OPTIONS } from '../../src/package/options.js';
import { XbinError } from '../../src/support/errors.js';
import { cmakeNameOf, flagOf } from '../../src/support/option-table.js';
import { HEAD, MAIN, project } from '../integrations/cmake/support.js';
import { xbin } from '../support/run.js';

test.each([
  ['fixup', FIXUP_OPTIONS],
  ['build', FIXUP_OPTIONS],
  ['app', APP_OPTIONS],
  ['package', PACKAGE_OPTIONS],
  ['meson-install', BUNDLE_OPTIONS],
  ['make-bundle', BUNDLE_OPTIONS],
  ['cmake-package', INSTALLED_OPTIONS],
  ['meson-package', INSTALLED_OPTIONS],
  ['make-package', INSTALLED_OPTIONS],
])('xbin %s has a flag for each', (command, table) => {
  const flags = xbin([command, '--help']).match(/(?<=^ {2})--[\w-]+/gm);
  expect(
    Object.keys(table)
      .map(flagOf)
      .filter((flag) => !flags.includes(flag)),
  ).toEqual([]);
});

test('each keyword of xbin_bundle() reaches the install', () => {
  const options = Object.entries(BUNDLE_OPTIONS).filter(([, { cmakeVariable }]) => !cmakeVariable);
  const words = options.map(([name, option]) => `${cmakeNameOf(name, option)} ${option.value ? `/a/${name}` : ''}`);
  const { build, configure } = project({
    'CMakeLists.txt': `${HEAD}include(UniversalBundle)\nadd_executable(app main.c)\nxbin_bundle(app ${words.join(' ')})`,
    'main.c': MAIN,
  });
  configure('-GNinja', `-DCMAKE_MODULE_PATH=${xbin(['path', 'cmake']).trim()}`);
  const expected = options.map(([name, { value, list }]) => [
    name,
    list ? [`/a/${name}`] : value ? `/a/${name}` : true,
  ]);
  expect(readCalls([build], '', '/prefix')[0].options).toMatchObject(Object.fromEntries(expected));
});

test("errors name each in CMake's terms", () => {
  for (const [name, option] of Object.entries(BUNDLE_OPTIONS)) {
    const { message } = inCmakeTerms(new XbinError(`Use ${flagOf(name)}.`), join('/', 'work'));
    expect(message).toBe(`Use ${cmakeNameOf(name, option)}.`);
  }
});
