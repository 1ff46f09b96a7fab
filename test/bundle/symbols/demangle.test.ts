import fc from 'fast-check';
import { expect, test } from 'vitest';
import { demangle } from '../../../src/loader/symbols/demangle.js';
import { run } from '../../support/run.js';

test('a name that is demangled reads as it does with c++filt', () => {
  const library = run('g++', ['-print-file-name=libstdc++.so']).trim();
  const symbols = run('nm', ['-D', '--defined-only', library]).match(/(?<= )_Z[^@\n]+/g);
  const expected = run('c++filt', [], { input: symbols.join('\n') }).split('\n');
  const pairs = symbols
    .map((symbol, index) => [demangle(symbol), expected[index]])
    .filter(([own]) => own !== undefined);
  expect(pairs.length).toBeGreaterThan(500);
  const agrees = ([own, theirs]) => (own.includes('(…)') ? theirs.startsWith(own.split('…')[0]) : own === theirs);
  expect(pairs.filter((pair) => !agrees(pair))).toEqual([]);
});

test.each([
  ['__ZN1a1bEPKc', 'a::b(char const*)'],
  ['?fill@Brush@paint@@QEAAXH@Z', 'paint::Brush::fill'],
  ['??1Brush@paint@@QEAA@XZ', 'paint::Brush::~Brush'],
  ['?at@?$vector@H@std@@QEAAHH@Z', undefined],
  ['_ZSTD_compress', undefined],
  ['plain', undefined],
])('%s is %s', (symbol, text) => {
  expect(demangle(symbol)).toBe(text);
});

test('any text gives a name or nothing', () => {
  const rest = fc.string({ unit: fc.constantFrom(...'NKEStCDBPRIv0123a@?') });
  fc.assert(
    fc.property(
      fc.constantFrom('_Z', '_ZN', '?'),
      rest,
      (start, text) => !/undefined/.test(demangle(start + text) ?? ''),
    ),
    { seed: 1, numRuns: 3000 },
  );
});
