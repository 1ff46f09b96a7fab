// The promises of each release. Its version-N.json lists what it offered and relied on, and is never edited.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { root } from '../../scripts/paths.mjs';
import { bundlesOf, readCalls } from '../../src/integrations/cmake/bundles.js';
import { scratch, writeFiles } from '../support/files.js';
import { attempt, xbin } from '../support/run.js';
import { apiNames, commands, jsonFields, wordsIn } from './surface.js';

const lost = (stored, present = []) => stored.split(' ').filter((name) => !present.includes(name));
const lostByKey = (stored, present) =>
  Object.entries(stored).flatMap(([key, names]) => lost(names, present[key]).map((name) => `${key}: ${name}`));

const present = { commands: commands(root), json: jsonFields(root) };

describe.each([1, 2])('version %i', (version) => {
  const released = JSON.parse(readFileSync(join(import.meta.dirname, `version-${version}.json`), 'utf8'));

  test('its commands have their flags', () => {
    expect(lostByKey(released.commands, present.commands)).toEqual([]);
  });

  test('its JSON fields are printed', () => {
    expect(lostByKey(released.json, present.json)).toEqual([]);
  });

  test('its API is exported', () => {
    expect(lost(released.api, apiNames(root))).toEqual([]);
  });

  test("its CMake and Make names are there, with the private ones that users' folders hold", () => {
    const { cmake, make } = released;
    expect(lost(`${cmake.names} ${cmake.privateNames}`, wordsIn(root, 'cmake-modules'))).toEqual([]);
    const words = wordsIn(root, 'make');
    expect(lost(`${make.names} ${make.privateNames}`, words)).toEqual([]);
    expect(
      lost(
        make.suffixes,
        words.map((word) => word.replace(/^\d/, '')),
      ),
    ).toEqual([]);
  });

  test.each([
    ['xbin_bundle', released.cmake.bundleKeywords],
    ['xbin_package', released.cmake.packageKeywords],
  ])('%s() takes its keywords', (command, keywords) => {
    const cwd = writeFiles(scratch('release'), {
      'CMakeLists.txt': `cmake_minimum_required(VERSION 3.21)\nproject(p NONE)\ninclude(UniversalBundle)\n${command}(p UNKNOWN)`,
    });
    const { stderr } = attempt('cmake', ['-B', 'build', `-DCMAKE_MODULE_PATH=${xbin(['path', 'cmake']).trim()}`], {
      cwd,
    });
    expect(lost(keywords, stderr.split(/The\s+keywords\s+are/)[1].match(/\w+/g))).toEqual([]);
  });

  test('the files and variables that its toolchain folders and build folders name are there', () => {
    expect(released.files.split(' ').filter((file) => !existsSync(join(root, file)))).toEqual([]);
    const programs = readdirSync(join(root, 'dist/commands')).map((file) => join(root, 'dist/commands', file));
    const read = programs.flatMap((file) => readFileSync(file, 'utf8').match(/XBIN_\w+/g) ?? []);
    expect(lost(released.variables, read)).toEqual([]);
  });
});

test("a version 1 build folder's description of a bundle is read as it was meant", () => {
  const record = {
    built: '/b/tool',
    program: '/b/tool',
    destination: 'bin',
    libDir: 'lib64',
    exclude: 'libx*;liby*',
    include: '',
    qtInclude: 'tls',
    qtExclude: '',
    qtPluginDir: 'plugins',
    minOs: '2.28',
    strip: 'TRUE',
    sign: 'Developer ID',
    entitlements: '',
    search: 'vendor',
    identifier: 'org.example.tool',
    version: '',
    icon: 'icon.png',
    requireNative: 'FALSE',
    archPriority: 'arm64;x86_64',
    plugin: '/b/filter.so',
    source: '/s',
    sysroot: '/root',
  };
  const build = writeFiles(scratch('release'), {
    'xbin/bundles/index.json': '{ "count": 1, "multiConfig": 0 }',
    'xbin/bundles/0.txt': Object.entries(record)
      .map(([key, value]) => `${key}=${value}\n`)
      .join(''),
  });
  expect(bundlesOf(readCalls([build], '', '/p'))).toMatchObject([
    {
      path: '/p/bin/tool',
      app: { identifier: 'org.example.tool', icon: '/s/icon.png', archPriority: ['arm64', 'x86_64'] },
      options: {
        libDir: '/p/lib64',
        exclude: ['libx*', 'liby*'],
        qtInclude: ['tls'],
        qtPluginDir: '/s/plugins',
        minOs: '2.28',
        strip: true,
        sign: 'Developer ID',
        search: ['/s/vendor'],
        plugin: ['/b/filter.so'],
        sysroot: '/root',
      },
    },
  ]);
});
