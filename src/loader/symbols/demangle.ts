// Enough of C++'s two manglings to show whose symbol it is. Templates and operators stay as they are.

const BUILT_IN: Record<string, string> = {
  b: 'bool',
  c: 'char',
  a: 'signed char',
  h: 'unsigned char',
  s: 'short',
  t: 'unsigned short',
  i: 'int',
  j: 'unsigned int',
  l: 'long',
  m: 'unsigned long',
  x: 'long long',
  y: 'unsigned long long',
  f: 'float',
  d: 'double',
  e: 'long double',
  w: 'wchar_t',
  z: '...',
};
const QUALIFIERS: Record<string, string> = { P: '*', R: '&', O: '&&', K: ' const' };
const SPECIAL: Record<string, string> = { TV: 'vtable for ', TI: 'typeinfo for ', TS: 'typeinfo name for ' };

/** A C++ symbol as its source spells it; nothing for any other, or for one that takes more to read. */
export function demangle(symbol: string): string | undefined {
  return symbol.startsWith('?') ? microsoft(symbol) : itanium(symbol);
}

function microsoft(symbol: string): string | undefined {
  const [, special, scopes] = /^\?(?:\?([01]))?((?:[A-Za-z_]\w*@)+)@/.exec(symbol) ?? [];
  const parts = scopes?.split('@').slice(0, -1).reverse();
  if (special !== undefined) parts?.push(`${special === '1' ? '~' : ''}${parts.at(-1)}`);
  return parts?.join('::');
}

function itanium(symbol: string): string | undefined {
  const input = { rest: symbol };
  if (!take(input, /^_?_Z/)) return undefined;
  const special = SPECIAL[take(input, /^T[VIS]/) ?? ''] ?? '';
  const isConst = input.rest.startsWith('NK');
  const name = readName(input);
  if (name === undefined || input.rest.startsWith('I')) return undefined;
  if (input.rest === '') return special + name;
  return `${name}(${readParameters(input) ?? '…'})${isConst ? ' const' : ''}`;
}

interface Input {
  rest: string;
}

function take(input: Input, pattern: RegExp): string | undefined {
  const text = pattern.exec(input.rest)?.[0];
  input.rest = input.rest.slice(text?.length ?? 0);
  return text;
}

function readIdentifier(input: Input): string | undefined {
  const length = Number(take(input, /^[1-9]\d*/));
  if (!(length <= input.rest.length)) return undefined;
  const text = input.rest.slice(0, length);
  input.rest = input.rest.slice(length);
  return text;
}

function readName(input: Input): string | undefined {
  const isNested = take(input, /^NK?/) !== undefined;
  const parts = take(input, /^St/) ? ['std'] : [];
  do {
    const member = take(input, /^[CD][0-3]/);
    const part = member ? parts.at(-1)?.replace(/\[.*/, '') : readIdentifier(input);
    const tag = take(input, /^B(?=\d)/) ? readIdentifier(input) : '';
    if (part === undefined || tag === undefined) return undefined;
    parts.push(`${member?.startsWith('D') ? '~' : ''}${part}${tag && `[abi:${tag}]`}`);
  } while (isNested && !take(input, /^E/));
  return parts.join('::');
}

function readParameters(input: Input): string | undefined {
  const types: string[] = [];
  if (input.rest === 'v') return '';
  while (input.rest !== '') {
    const qualifiers = [...(take(input, /^[PROK]+/) ?? '')].reverse().map((each) => QUALIFIERS[each]);
    const letter = take(input, /^[a-z]/);
    const type = letter === undefined ? readName(input) : letter === 'v' ? 'void' : BUILT_IN[letter];
    if (type === undefined) return undefined;
    types.push(type + qualifiers.join(''));
  }
  return types.join(', ');
}
