import { cpSync, existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeAll, expect, test } from 'vitest';
import { root } from '../../scripts/paths.mjs';
import { app, dylib } from '../support/apple.js';
import { expectSoundBundle } from '../support/apple-checks.js';
import { scratch, writeFiles } from '../support/files.js';
import { run } from '../support/run.js';

// What `npm test` exports describes this checkout, and would mislead the npm that is started here.
const env = Object.fromEntries(
  Object.keys(process.env)
    .filter((name) => /^npm_(package|lifecycle|config_local_prefix)/.test(name))
    .map((name) => [name, undefined]),
);
const npm = (args, cwd) =>
  run('npm', [...args, '--prefer-offline', '--loglevel=error'], { cwd, env: { ...process.env, ...env } });

let clone = '';

/** A repository of the files as they are now. Packing the checkout itself would rebuild dist/ under the other tests. */
beforeAll(() => {
  clone = scratch('clone');
  const files = run('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'], { cwd: root }).split('\0');
  for (const file of files.filter((name) => name !== '' && existsSync(join(root, name))))
    cpSync(join(root, file), join(clone, file));
  const git = (...args) =>
    run('git', ['-c', 'user.name=xbin', '-c', 'user.email=xbin@example.org', ...args], { cwd: clone });
  git('init');
  git('add', '.');
  git('commit', '--no-gpg-sign', '-m', 'Snapshot');
});

function expectWorking(xbin) {
  const folder = scratch();
  const path = app(join(folder, 'My.app'), { needs: [dylib(join(folder, 'liba.dylib'))] });
  run(xbin, ['fixup', path]);
  expectSoundBundle(path);
  expect(readdirSync(run(xbin, ['path', 'cmake']).trim())).toContain('UniversalBundle.cmake');
}

test('a packed xbin installs globally and works', () => {
  const prefix = scratch('global prefix');
  npm(['ci', '--ignore-scripts'], clone);
  const archive = npm(['pack'], clone).trim().split('\n').at(-1);
  npm(['install', '--global', '--prefix', prefix, join(clone, archive)], prefix);
  expectWorking(join(prefix, 'bin/xbin'));
});

test('xbin installs into a project from a git URL, with its API and types', () => {
  const project = writeFiles(scratch('project'), {
    'package.json': '{ "type": "module" }',
    'use.ts':
      "import { verify, type VerifyResult } from 'xbin';\nexport const result: VerifyResult = await verify('x', { arch: ['arm64'] });\n",
    'use.js':
      "import { fixup, XbinError } from 'xbin';\nconsole.log(await fixup('absent').catch((error) => error instanceof XbinError && error.message));\n",
  });
  npm(['install', `git+${pathToFileURL(clone)}`], project);
  expectWorking(join(project, 'node_modules/.bin/xbin'));
  expect(run(process.execPath, ['use.js'], { cwd: project })).toMatch(/^absent: no such file or folder/);
  const types = ['--typeRoots', join(root, 'node_modules/@types'), '--types', 'node'];
  const flags = ['--noEmit', '--strict', '--module', 'nodenext', '--target', 'es2023', '--skipLibCheck', ...types];
  expect(
    run(process.execPath, [join(root, 'node_modules/typescript/bin/tsc'), ...flags, 'use.ts'], { cwd: project }),
  ).toBe('');
});
