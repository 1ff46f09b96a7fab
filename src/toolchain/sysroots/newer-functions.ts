import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { namesIn } from '../../support/files/if-readable.js';
import type { Slice } from '../targets/target.js';

/** Where the C library's headers are. Frameworks are checked for through their headers, which tell the version. */
const FOLDERS = [
  '',
  'sys',
  'mach',
  'mach-o',
  'malloc',
  'os',
  'pthread',
  'dispatch',
  'net',
  'netinet',
  'libkern',
  'xlocale',
];
const INTRODUCED = {
  macos:
    /(?:API_AVAILABLE\s*\([^;]*?\bmacosx?\s*\(|__OSX_AVAILABLE\s*\(|__OSX_AVAILABLE_STARTING\s*\(\s*__MAC_)\s*(\d+)(?:[._](\d+))?/,
  ios: /(?:API_AVAILABLE\s*\([^;]*?\bios\s*\(|__IOS_AVAILABLE\s*\(|__OSX_AVAILABLE_STARTING\s*\([^)]*__IPHONE_)\s*(\d+)(?:[._](\d+))?/,
};
const COMMENT = /\/\*[\s\S]*?\*\/|\/\/.*/g;
const ATTRIBUTE =
  /\b(?:_*[A-Z][A-Z_\d]+|__attribute__|__\w+(?:like|_by|_by_or_null))\s*\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\)/g;

/** The functions that the SDK's headers mark as newer than the slice's minimum OS. */
export function newerFunctions(include: string, slice: Slice): string[] {
  const introduced = INTRODUCED[slice.os === 'ios' ? 'ios' : 'macos'];
  const [major = 0, minor = 0] = slice.minOs.split('.').map(Number);
  const isNewer = (text: string): boolean => {
    const [, first = 0, second = 0] = introduced.exec(text) ?? [];
    return (Number(first) - major || Number(second) - minor) > 0;
  };
  const names = FOLDERS.flatMap((folder) => headersIn(join(include, folder)))
    .filter((text) => text.includes('_AVAILABLE'))
    .flatMap(declarations)
    .filter(isNewer)
    .flatMap((text) => /\b([a-z_]\w*)\s*\((?!\s*[*^])/.exec(text.replace(ATTRIBUTE, ' '))?.[1] ?? []);
  return [...new Set(names)].sort();
}

function headersIn(folder: string): string[] {
  return namesIn(folder).flatMap((name) => {
    try {
      return name.endsWith('.h') ? readFileSync(join(folder, name), 'latin1') : [];
    } catch {
      // A broken link declares nothing.
      return [];
    }
  });
}

function declarations(header: string): string[] {
  const text = header.replace(COMMENT, ' ').replaceAll('\\\n', ' ');
  // Some headers abbreviate the attribute, as with __CLOCK_AVAILABILITY.
  const macros = new Map(
    [...text.matchAll(/^#\s*define\s+(\w+)[ \t]+(.*_AVAILABLE.*)/gm)].map(([, name, body]) => [name, body]),
  );
  return text
    .replace(/^\s*#.*/gm, '')
    .replace(/\b[A-Z_]{8,}\b/g, (name) => macros.get(name) ?? name)
    .split(/[;{}]/)
    .filter((declaration) => !/\b(typedef|static)\b/.test(declaration));
}
