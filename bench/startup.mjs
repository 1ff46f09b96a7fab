import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { toolLists } from '../scripts/install.mjs';
import { cachedPackage } from '../scripts/paths.mjs';
import { goal, race, run, seconds, XBIN } from './measure.mjs';
import { POSTGRES } from './postgres.mjs';

export const ZIG = join(cachedPackage(toolLists(['apple']).npm[0]), 'node_modules/.bin/zig');

/** What a build pays for each small call. */
export function startup(work) {
  const commands = {
    '`xbin --version`': ['--version'],
    '`xbin lipo -archs`': ['lipo', '-archs', join(POSTGRES, 'bin/postgres')],
  };
  const contenders = Object.entries(commands).map(([name, args]) => ({ name, command: [...XBIN, ...args] }));
  const times = race([{ name: 'node', command: [process.execPath, '-e', '0'] }, ...contenders], 101);
  const rows = contenders.map(({ name }) =>
    goal(
      `${name} against \`node -e 0\``,
      times[name] / times.node,
      '×',
      { atMost: 1.5 },
      `${seconds(times[name])} against ${seconds(times.node)}`,
    ),
  );
  return [...rows, wrapper(work)];
}

/** zig's wrapper does the most work. With `true` as its launcher it does all of it, and then starts no compiler. */
function wrapper(work) {
  const folder = join(work, 'toolchain');
  run([...XBIN, 'toolchain', 'macos-arm64', '--compiler', 'zig', '--launcher', '/bin/true', '--out', folder], {
    env: { ZIG },
  });
  writeFileSync(join(work, 'a.c'), '');
  const args = [
    '-O2',
    '-g',
    '-DNDEBUG',
    '-Iinclude',
    '-MD',
    '-MF',
    'a.d',
    '-c',
    join(work, 'a.c'),
    '-o',
    join(work, 'a.o'),
  ];
  const times = race(
    [
      { name: 'wrapped', command: [join(folder, 'bin/aarch64-apple-darwin-cc'), ...args] },
      { name: 'bare', command: ['/bin/true', ...args] },
    ],
    301,
  );
  return goal("A compiler wrapper's overhead", (times.wrapped - times.bare) * 1000, ' ms', { atMost: 5 });
}
