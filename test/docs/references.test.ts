import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { root } from '../../scripts/paths.mjs';
import { xbin } from '../support/run.js';
import { anchors, code, links, PAGES, prose } from './markdown.js';

const flagsIn = (text) => text.match(/(?<![\w-])--?[a-z][\w-]*/gi) ?? [];

const commands = [...xbin(['--help']).matchAll(/^ {2}(\w[\w-]*) \[/gm)]
  .map(([, name]) => name)
  .filter((name) => name !== 'help');
const help = new Map(commands.map((name) => [name, xbin([name, '--help'])]));

/** The xbin commands that a page shows, up to where the shell or another program takes over. */
const callsIn = (page) =>
  code(page).flatMap((line) =>
    [...line.matchAll(/(?:^|\$ |\$\(|npx |&& )xbin ([a-z][\w-]*)(.*?)(?= -- | \| | && | #|\)|$)/g)].map(
      ([, command, rest]) => ({ command, flags: flagsIn(rest) }),
    ),
  );

function resolves(page, link) {
  const [path, anchor] = link.split('#');
  const target = path === '' ? page : join(dirname(page), path);
  return existsSync(join(root, target)) && (anchor === undefined || anchors(target).includes(anchor));
}

describe.each(PAGES)('%s', (page) => {
  test('has no link that leads nowhere', () => {
    expect(links(page).filter((link) => !/^\w+:/.test(link) && !resolves(page, link))).toEqual([]);
  });

  test('shows only commands that exist, with flags that they have', () => {
    const unknown = callsIn(page).flatMap(({ command, flags }) => {
      if (!help.has(command)) return [command];
      return flags.filter((flag) => !flagsIn(help.get(command)).includes(flag)).map((flag) => `${command} ${flag}`);
    });
    expect(unknown).toEqual([]);
  });

  test('has only flags that exist in its tables of options', () => {
    const rows = prose(page).match(/^\| `--[^|]*/gm) ?? [];
    const known = flagsIn([...help.values()].join(' '));
    expect(rows.flatMap(flagsIn).filter((flag) => !known.includes(flag))).toEqual([]);
  });
});

test('the README links to every page', () => {
  expect(PAGES.filter((page) => !links('README.md').includes(page))).toEqual(['README.md']);
});

test('the checks see the links and the commands of a page', () => {
  expect(links('README.md')).toContain('docs/targets.md#zig');
  expect(resolves('README.md', 'docs/targets.md#absent')).toBe(false);
  expect(callsIn('README.md')).toContainEqual({ command: 'fixup', flags: ['--out'] });
  expect(commands).toEqual(expect.arrayContaining(['app', 'meson-install', 'xcframework']));
});

test.each(commands)('xbin %s and each of its flags are in the manual', (command) => {
  expect(code('docs/commands.md')).toContain(command);
  const documented = PAGES.flatMap(code).flatMap(flagsIn);
  // Of `-x, --fix-file`, either spelling will do.
  const options = help.get(command).match(/(?<![\w-])--?[a-z][\w-]*(, +--[\w-]+)?/gi);
  expect(options.filter((option) => !flagsIn(option).some((flag) => documented.includes(flag)))).toEqual([]);
});
