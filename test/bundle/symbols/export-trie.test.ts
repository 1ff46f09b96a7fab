import { expect, test } from 'vitest';
import { ByteReader, FormatError } from '../../../src/formats/bytes.js';
import { ExportTrie } from '../../../src/formats/macho/exports.js';
import { nameAt } from '../../../src/formats/names.js';

const find = (trie, name) =>
  new ExportTrie(new ByteReader(Buffer.from(trie, 'latin1'), 'a.dylib', 0, true)).find(Buffer.from(`${name}\0`), 0);

// lld cannot write these, so the nodes are spelt out: a terminal's size and content, then the children.
test('a re-exported symbol names its library, and its other name if it has one', () => {
  const trie = ['\0\x02_a\0\x0a_b\0\x0f', '\x03\x08\x02\0\0', '\x05\x08\x01_c\0\0'].join('');
  const origins = ['_a', '_b']
    .map((name) => find(trie, name))
    .map(({ ordinal, names, at }) => [ordinal, nameAt(names, at)]);
  expect(origins).toEqual([
    [2, '_a'],
    [1, '_c'],
  ]);
  expect(['_', '_ab', '_c'].map((name) => find(trie, name))).toEqual([false, false, false]);
});

test('a loop in the tree ends with the name, and a child outside it is damage', () => {
  expect(find('\0\x02\0\0a\0\0', 'aaaa')).toBe(false);
  expect(() => find('\0\x01a\0\x7f', 'a')).toThrow(FormatError);
});
