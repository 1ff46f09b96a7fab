import { join, resolve } from 'node:path';
import { existsSync, readFileSync } from '../../support/files/read.js';

/** What the install scripts of one build folder do, as far as their text tells. */
export interface InstallScripts {
  /** The scripts themselves, and the files whose existence they ask about. */
  consulted: string[];
  /** The files and folders that they copy. */
  copied: string[];
  /** They hold only what CMake generates, so the same files give the same install. install(CODE) may do anything. */
  isPredictable: boolean;
}

const QUOTED = String.raw`"[^"\\]*(?:\\.[^"\\]*)*"`;
const COMMAND = new RegExp(String.raw`\s*(?:#.*|(\w+)\(((?:${QUOTED}|\\.|[^"()\\])*)\))`, 'y');
const GENERATED: Record<string, RegExp> = {
  file: /^(INSTALL DESTINATION|RPATH_(CHECK|CHANGE|REMOVE|SET)|DIFFERENT _cmake|(GLOB|REMOVE) (\$\{)?(_cmake|OLD_CONFIG)|DIFFERENT EXPORT|WRITE .*manifest)/is,
  execute_process: /^COMMAND ("[^"]*|(\\.|[^\s"\\])*)(strip|ranlib|install_name_tool)[\w.-]*"?\s/,
  include: /(\/cmake_install|\/xbin\/install|\/install-cxx-module-bmi-\w+)\.cmake"( OPTIONAL)?$/,
  set: /^(CMAKE_|ENV\{(XBIN_\w+|STRIP)\})/,
  string: /^(REGEX REPLACE|REPLACE|MD5) /,
  list: /^APPEND CMAKE_ABSOLUTE_DESTINATION_FILES/,
};
const HARMLESS = /^(if|elseif|else|endif|foreach|endforeach|return|unset|message)$/;
const KNOWN_VARIABLE = /\$ENV\{DESTDIR\}|\$\{(CMAKE_\w+|_cmake_\w+|OLD_CONFIG_FILES|BUILD_TYPE|COMPONENT|file)\}/g;

export function readInstallScripts(build: string): InstallScripts {
  const result: InstallScripts = { consulted: [], copied: [], isPredictable: true };
  const scripts = new Set([join(build, 'cmake_install.cmake')]);
  for (const script of scripts) {
    result.consulted.push(script);
    if (!existsSync(script)) continue;
    for (const [name, args] of commandsOf(readFileSync(script, 'utf8'))) {
      if (!isGenerated(name, args)) result.isPredictable = false;
      if (name === 'include' && args.endsWith('/cmake_install.cmake"')) scripts.add(literalPaths(args)[0] ?? script);
      if (/^(else)?if$/.test(name)) result.consulted.push(...literalPaths(args));
      if (name !== 'file' || !args.startsWith('INSTALL ')) continue;
      const sources = new RegExp(String.raw`\sFILES((?:\s+${QUOTED})*)`).exec(
        args.replace(new RegExp(QUOTED), ''),
      )?.[1];
      if (sources === undefined || /(?<!\\)\$(ENV)?\{/.test(sources)) result.isPredictable = false;
      result.copied.push(...literalPaths(sources ?? ''));
    }
  }
  return result;
}

/** What is too intricate to be CMake's own comes as a command without a name, and is passed over line by line. */
function* commandsOf(text: string): Generator<[string, string]> {
  const end = text.trimEnd().length;
  for (let at = 0; at < end; ) {
    COMMAND.lastIndex = at;
    const match = COMMAND.exec(text);
    if (!match) yield ['', ''];
    else if (match[1]) yield [match[1].toLowerCase(), match[2] ?? ''];
    at = match ? at + match[0].length : text.indexOf('\n', at + 1) + 1 || end;
  }
}

function isGenerated(name: string, args: string): boolean {
  const hasOtherVariable = /(?<!\\)\$(ENV|CACHE)?\{/.test(args.replace(KNOWN_VARIABLE, ''));
  return !hasOtherVariable && (HARMLESS.test(name) || GENERATED[name]?.test(args) === true);
}

function literalPaths(args: string): string[] {
  const texts = (args.match(new RegExp(QUOTED, 'g')) ?? []).map((quoted) =>
    quoted.slice(1, -1).replace(/\\(.)/g, '$1'),
  );
  return texts.filter((text) => /^(\w:)?\//.test(text)).map((path) => resolve(path));
}
