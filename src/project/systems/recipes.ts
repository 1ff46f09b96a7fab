import { basename } from 'node:path';

const WRITES_LAST = /^(g?install(-sh)?|cp|mv|ln|rsync)$/;

const WRITES_ALL = /^(mkdir|mkinstalldirs|touch|rm|rmdir|tee|chmod|chown|ranlib|strip)$/;

const ONLY_NAMES = /^(echo|printf|sed|test|\[|g?make(\[\d+\]:)?|.*(install_name_tool|libtool|-cc|-c\+\+))$/;

const LEADING_WORD = /^(\w+=.*|if|then|else|do|\{|!|env|exec|sudo|(\S*\/)?(ba|da)?sh)$/;

/** The words of each command, without their quotes. Enough of sh for what install rules hold. */
export function simpleCommands(recipes: string): string[][] {
  const commands: string[][] = [[]];
  for (const [token] of recipes.matchAll(/(?:'[^'\n]*'|"(?:[^"\\\n]|\\.)*"|[^\s;&|()<>'"])+|[;&|()\n]|>+/g)) {
    if (/^[;&|()\n]$/.test(token)) commands.push([]);
    else commands.at(-1)?.push(token.replace(/['"]/g, ''));
  }
  return commands;
}

function programOf(words: readonly string[]): string {
  return basename(words.find((word) => !LEADING_WORD.test(word)) ?? '');
}

export function writtenPaths(words: string[]): string[] {
  const redirected = words.filter((_, index) => words[index - 1]?.startsWith('>'));
  const name = programOf(words);
  const end = words.findIndex((word) => /^\d?$|^>/.test(word) && words.some((it) => it.startsWith('>')));
  const operands = words.slice(words.findIndex((word) => basename(word) === name) + 1, end < 0 ? undefined : end);
  if (WRITES_ALL.test(name) || (/install/.test(name) && WRITES_LAST.test(name) && operands.includes('-d')))
    return [...redirected, ...operands];
  if (!WRITES_LAST.test(name)) return redirected;
  const folder = operands.indexOf('-t');
  // `ln -s /some/path` with no second name writes in the working folder.
  const isLoneLink = name === 'ln' && operands.filter((word) => !word.startsWith('-')).length < 2;
  return isLoneLink ? redirected : [...redirected, operands.at(folder < 0 ? -1 : folder + 1) ?? ''];
}

/** Whether `writtenPaths` tells all that the command writes. */
export function isKnownCommand(words: readonly string[]): boolean {
  return [ONLY_NAMES, WRITES_LAST, WRITES_ALL].some((pattern) => pattern.test(programOf(words)));
}
