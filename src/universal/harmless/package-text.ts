import type { PackageFile } from '../prefix/package-files.js';

const ARCH = '(?:aarch64|arm64(?:e|_32)?|x86_64h?|i[3-6]86|armv7[sk]?)';
const ARCH_FLAG = new RegExp(String.raw`[ \t;]?(?<![\w-])(?:-arch[ ;]+${ARCH}|--?target[ =;]+${ARCH}-[\w.-]+)\b`, 'g');
const TRIPLE = new RegExp(String.raw`\b(?:${ARCH}|arm)-apple-([a-z]+)[\d.]*`, 'g');
const ARCH_NAME = new RegExp(String.raw`\b${ARCH}\b`, 'g');
const ARCH_VARIABLE = new RegExp(String.raw`^\s*(?:set\s*\(\s*)?(\w+)[\s=]+["']?${ARCH}["']?[\s)]*$`, 'i');
/** A word that leads a compiler to a file. */
const SEARCHED = /(^|["'=;])-[ILFl]|\$|\/(include|lib)\b/;

/**
 * One text for package files that differ only by naming their architecture: the flags that pick it are dropped, and
 * where it is merely recorded it reads `universal`. Nothing if they differ in what a consumer would compile or link.
 */
export function neutralPackageFile(versions: readonly PackageFile[]): Buffer | undefined {
  const texts = versions.map(({ text }) => withoutPointerCheck(text, versions).split('\n'));
  const [first = []] = texts;
  if (texts.some((lines) => lines.length !== first.length)) return undefined;
  const whole = first.join('\n');
  const merged = first.map((line, index) => {
    const lines = texts.map((text) => text[index] ?? '');
    if (lines.every((other) => other === line)) return line;
    const [neutral, ...rest] = withAllLanguages(withSharedFolders(lines)).map((each) => neutralLine(each, whole));
    return rest.every((other) => other === neutral) ? neutral : undefined;
  });
  return merged.includes(undefined) ? undefined : Buffer.from(merged.join('\n'), 'latin1');
}

/** A .la file records where each slice found its dependencies. No such folder serves the others. */
function withSharedFolders(lines: readonly string[]): string[] {
  const folders = / -[LR]\/[^ ']*/g;
  const isShared = (flag: string): boolean => lines.every((line) => line.match(folders)?.includes(flag));
  return lines.map((line) =>
    line.startsWith('dependency_libs=') ? line.replace(folders, (flag) => (isShared(flag) ? flag : '')) : line,
  );
}

/** An exported static library lists the languages of its sources, so that its user links the runtime of each. */
function withAllLanguages(lines: readonly string[]): string[] {
  const list = /(?<=\bIMPORTED_LINK_INTERFACE_LANGUAGES\w* ")[^"]*/;
  const all = new Set(lines.flatMap((line) => list.exec(line)?.[0].split(';') ?? []));
  return lines.map((line) => line.replace(list, () => [...all].filter(Boolean).sort().join(';')));
}

function neutralLine(line: string, file: string): string {
  const variable = ARCH_VARIABLE.exec(line)?.[1];
  const isUnread =
    variable !== undefined && !new RegExp(String.raw`\$\{?${variable}\b|\(${variable}\s+[A-Z]{5}`).test(file);
  const isRecord = isUnread || /^\s*(#|Description:)/.test(line);
  const withoutTriples = line
    .replace(ARCH_FLAG, '')
    .replace(/[^ \t]+/g, (word) =>
      SEARCHED.test(word) && !isRecord ? word : word.replace(TRIPLE, 'universal-apple-$1'),
    );
  return isRecord ? withoutTriples.replace(ARCH_NAME, 'universal') : withoutTriples;
}

/** CMake's version files refuse a consumer of another pointer size, unless the size that they hold is empty. */
function withoutPointerCheck(text: string, versions: readonly PackageFile[]): string {
  const size = /(?<=CMAKE_SIZEOF_VOID_P\}?"? STREQUAL (?:"" OR )?")[48](?=")|(?<=installedBits ")[48](?= \* 8")/g;
  const sizes = new Set(versions.map((version) => version.text.match(size)?.[0]));
  return sizes.size > 1 ? text.replace(size, '') : text;
}
