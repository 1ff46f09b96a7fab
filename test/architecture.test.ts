import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { expect, test } from 'vitest';
import { root } from '../scripts/paths.mjs';

const LAYERS =
  'index.ts cli compat integrations project install try package toolchain bundle universal signing loader formats support'.split(
    ' ',
  );
const layerOf = (path) => LAYERS.indexOf(path.split(sep)[0]);
const sources = readdirSync(join(root, 'src'), { recursive: true }).filter((path) => path.endsWith('.ts'));

const imports = sources.flatMap((path) => {
  const text = readFileSync(join(root, 'src', path), 'utf8');
  return [...text.matchAll(/(?:from |import\()'(\.[^']+)'/g)].map(([, to]) => [path, join(dirname(path), to)]);
});

test('every source file is in a layer', () => {
  expect(sources.filter((path) => layerOf(path) < 0)).toEqual([]);
});

test('imports point down the layers', () => {
  expect(imports.length).toBeGreaterThan(0);
  expect(imports.filter(([from, to]) => layerOf(to) < layerOf(from))).toEqual([]);
});

test('no imports form a circle', () => {
  let left = imports.map(([from, to]) => [from, to.replace(/\.js$/, '.ts')]);
  // A file that imports nothing, or that nothing imports, is on no circle. What outlasts their removal is.
  for (let before = 0; before !== left.length; ) {
    before = left.length;
    const [importers, imported] = [0, 1].map((end) => new Set(left.map((edge) => edge[end])));
    left = left.filter(([from, to]) => imported.has(from) && importers.has(to));
  }
  expect(left).toEqual([]);
});

test('compat/ has one door into bundle/', () => {
  const doors = imports.filter(([from, to]) => from.startsWith(`compat${sep}`) && to.startsWith(`bundle${sep}`));
  expect([...new Set(doors.map(([, to]) => to))]).toEqual([join('bundle', 'for-compat.js')]);
});

test('only the runtimes and the table of options name Qt', () => {
  const others = sources.filter((path) => !/^bundle[\\/](runtimes[\\/]|options\.ts)/.test(path));
  expect(others.filter((path) => /\bqt|Qt/.test(readFileSync(join(root, 'src', path), 'utf8')))).toEqual([]);
});

test('the platforms have the same files for the same jobs', () => {
  const jobs = ['platform', 'describe', 'folders', 'relink', 'check', 'strip', 'write'].map((job) => `${job}.ts`);
  for (const platform of ['apple', 'elf', 'windows'])
    expect(readdirSync(join(root, 'src/bundle/platforms', platform))).toEqual(expect.arrayContaining(jobs));
});
