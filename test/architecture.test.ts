import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { expect, test } from 'vitest';
import { root } from '../scripts/paths.mjs';

const LAYERS = 'index.ts cli compat drivers package toolchain bundle universal signing loader formats support'.split(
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
