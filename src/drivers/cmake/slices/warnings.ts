import { existsSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';

const ABOUT_A_SLICE = /PROCESSOR|ARCHITECTURE|x86|x64|i[36]86|amd64|arm64|armv|aarch/i;

interface Warning {
  text: string;
  /** From the call that warned, outwards. */
  files: string[];
  /** Those of every `if` around these calls. */
  conditions: string[];
}

/**
 * The warnings of a sibling's configure that the first slice's has not printed. Of those, only the files are known:
 * `messages` has a line for each message() call, followed by `indent` if it was no warning.
 */
export function ownWarnings(stderr: string, messages: string, source: string): string[] {
  const warned = messages
    .split('\n')
    .filter((line, index, lines) => line !== 'indent' && lines[index + 1] !== 'indent')
    .map((file) => resolve(file));
  const blocks =
    stderr.match(/^CMake (?:Deprecation )?Warning\b.*\n(?:(?: .*|Call Stack.*|This warning is.*|)\n)*/gm) ?? [];
  const warnings = blocks.map((text) => describe(text.trimEnd(), source));
  const isAboutSlice = ({ text, conditions }: Warning): boolean =>
    [text.replace(/\S*\/\S*/g, ''), ...conditions].some((it) => ABOUT_A_SLICE.test(it));
  const wasPrinted = ({ text, files, conditions }: Warning): boolean => {
    // CMake's own are about the project's code, which is the same.
    if (!/^.*\(message\):$/m.test(text)) return true;
    const index = warned.findIndex((file) => files.includes(file));
    if (index >= 0) warned.splice(index, 1);
    return index >= 0 || conditions.length === 0;
  };
  // The fewer its conditions, the surer it is that the first slice gave it too.
  const candidates = warnings
    .filter((it) => !isAboutSlice(it))
    .sort((a, b) => a.conditions.length - b.conditions.length);
  const printed = new Set(candidates.filter(wasPrinted));
  return [...new Set(warnings.filter((warning) => !printed.has(warning)).map(({ text }) => `${text}\n`))];
}

function describe(text: string, source: string): Warning {
  const places = [...text.matchAll(/^(?:CMake .*? at| ) (\S.*):(\d+) \(\w+\):?$/gm)].map(([, file = '', line]) => ({
    file: resolve(source, file),
    line: Number(line),
  }));
  const conditions = places.flatMap(({ file, line }) => (existsSync(file) ? conditionsAt(file, line) : []));
  return { text, files: places.map(({ file }) => file), conditions };
}

function conditionsAt(file: string, line: number): string[] {
  const open: string[] = [];
  for (const text of readFileSync(file, 'utf8').split('\n', line - 1)) {
    if (/^\s*if\s*\(/i.test(text)) open.push(text);
    else if (/^\s*elseif\s*\(/i.test(text)) open.push(`${open.pop()}${text}`);
    else if (/^\s*endif\s*\(/i.test(text)) open.pop();
  }
  return open;
}
