import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { realPath } from '../../support/files/paths.js';
import { introspect } from './session.js';

interface BuildOption {
  name: string;
  value: unknown;
  section: string;
  machine: string;
}

/** Meson reads these once, at setup. What they held then is in the options that `isFromEnvironment` picks. */
export const SETUP_VARIABLES = /^((C|CXX|CPP|OBJC|OBJCXX|LD)FLAGS|PKG_CONFIG_PATH|CMAKE_PREFIX_PATH)(_FOR_BUILD)?$/;

export function buildOption(build: string, name: string): unknown {
  return introspect<BuildOption[]>(build, 'buildoptions').find((option) => option.name === name)?.value;
}

/** The arguments for `meson setup` that give another slice the user's choices. `own` replaces the cross file `shared`. */
export function setupArguments(build: string, shared: string, own: string): string[] {
  const { options, properties } = readCommandLine(build);
  const given = pythonStrings(properties.get('cross_file') ?? '');
  const isShared = (file: string): boolean => realPath(file) === realPath(shared);
  // A copy of the generated file names the first slice's compilers too, and a later file wins.
  const crossFiles = given.some(isShared) ? given.map((file) => (isShared(file) ? own : file)) : [...given, own];
  const nativeFiles = pythonStrings(properties.get('native_file') ?? '');

  // A machine file may work out a value for each slice, and Meson puts it above the environment.
  const inMachineFile = new Set([
    ...given.flatMap(builtInOptionsOf),
    ...nativeFiles.flatMap(builtInOptionsOf).map((name) => name.replace(/^(build\.)?/, 'build.')),
  ]);
  const inherited = introspect<BuildOption[]>(build, 'buildoptions')
    .filter((option) => isFromEnvironment(option) && !inMachineFile.has(option.name))
    .map(({ name, value }): [string, string] => [name, JSON.stringify(value)]);
  return [
    ...crossFiles.map((file) => `--cross-file=${file}`),
    ...nativeFiles.map((file) => `--native-file=${file}`),
    ...[...new Map([...inherited, ...options])].map(([name, value]) => `-D${name}=${value}`),
  ];
}

function isFromEnvironment({ name, value }: BuildOption): boolean {
  const isRead = /^(build\.)?((c|cpp|objc|objcpp)(_link)?_args|pkg_config_path|cmake_prefix_path)$/.test(name);
  return isRead && Array.isArray(value) && value.length > 0;
}

/** The built-in options that a machine file sets for the main project. */
function builtInOptionsOf(file: string): string[] {
  const names: string[] = [];
  let section = '';
  // To Python's configparser, a line goes on with a value if it is indented further than that value's name.
  let nameIndent = Number.POSITIVE_INFINITY;
  for (const line of readFileSync(file, 'utf8').split(/[\r\n]/)) {
    const indent = line.search(/\S/);
    const text = line.trim();
    if (text === '' || /^[#;]/.test(text) || indent > nameIndent) continue;
    const heading = /^\[(.+)\]/.exec(text)?.[1];
    section = heading ?? section;
    nameIndent = heading === undefined ? indent : Number.POSITIVE_INFINITY;
    const name = /^[\w.]+(?=\s*=)/.exec(text)?.[0];
    // Compiler arguments used to be properties, and Meson still takes them from there.
    if (name && (section === 'built-in options' || (section === 'properties' && name.endsWith('_args'))))
      names.push(name);
  }
  return names;
}

/** What the user gave to `meson setup` and `meson configure`, as Python's configparser has written it down. */
function readCommandLine(build: string): Record<'options' | 'properties', Map<string, string>> {
  const sections = { options: new Map<string, string>(), properties: new Map<string, string>() };
  let section = sections.options;
  const text = readFileSync(join(build, 'meson-private/cmd_line.txt'), 'utf8').replaceAll('\r\n', '\n');
  for (const entry of text.split(/\n(?!\t)/)) {
    if (entry === '[properties]') section = sections.properties;
    const [, name, value = ''] = /^([^=\n]+?) = ?(.*)$/s.exec(entry) ?? [];
    if (name !== undefined) section.set(name, value.replaceAll('\n\t', '\n'));
  }
  return sections;
}

/** The items of a list as Python prints it. */
function pythonStrings(list: string): string[] {
  const unescaped = (_: string, code: string): string => {
    if (code.length > 1) return String.fromCodePoint(Number.parseInt(code.slice(1), 16));
    return { n: '\n', r: '\r', t: '\t' }[code] ?? code;
  };
  const literals = list.match(/'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"/g) ?? [];
  return literals.map((literal) => literal.slice(1, -1).replace(/\\(x\w{2}|u\w{4}|U\w{8}|.)/g, unescaped));
}
