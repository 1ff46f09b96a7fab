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

const sourcesWith = (pattern) => sources.filter((path) => pattern.test(readFileSync(join(root, 'src', path), 'utf8')));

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

test('imports point down inside bundle/ too', () => {
  const order = 'write plan notices extras gather runtimes platforms relink checks model options'.split(' ');
  const depthOf = (path) => order.indexOf(path.split(sep)[1].replace(/\.\w+$/, ''));
  const inside = imports.filter((ends) => ends.every((path) => path.startsWith(`bundle${sep}`)));
  expect(inside.filter(([from, to]) => depthOf(to) < depthOf(from))).toEqual([]);
});

test('other folders import only the files at the top of bundle/', () => {
  const entering = imports.filter(([from, to]) => !from.startsWith(`bundle${sep}`) && to.startsWith(`bundle${sep}`));
  expect(entering.filter(([, to]) => dirname(to) !== 'bundle')).toEqual([]);
});

test('a fixup looks at files and variables only in ways that its receipt notes', () => {
  const unnoted =
    /\b(access|copyFile|exists|lstat|open|readdir|readFile|readlink|realpath|stat)Sync\b[^;]*from 'node:fs'|process\.env/;
  expect(sourcesWith(unnoted).filter((path) => /^(bundle|loader|formats|signing)[\\/]/.test(path))).toEqual([]);
});

test('programs are started in one place', () => {
  expect(sourcesWith(/'(node:child_process|execa)'/).map(dirname)).toSatisfy((folders) =>
    folders.every((folder) => folder === join('support', 'process')),
  );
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
