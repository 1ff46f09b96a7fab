import { XbinError } from '../support/errors.js';

export interface Grammar<Flag extends string> {
  /** How many words follow each flag. `Infinity` takes all that are left, and at least one. */
  operands: Record<Flag, number>;
  aliases?: Record<string, NoInfer<Flag>>;
  usage: string;
}

/** Another tool's command line. Those tools exit with 1 on wrong usage, so nothing here is a UsageError. */
export class CommandLine<Flag extends string> {
  /** In order. A word that belongs to no flag has none. */
  readonly items: { flag?: Flag; operands: string[] }[] = [];

  constructor(
    args: readonly string[],
    private readonly grammar: Grammar<Flag>,
  ) {
    const rest = [...args];
    for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
      if (!word.startsWith('-')) {
        this.items.push({ operands: [word] });
        continue;
      }
      const flag = grammar.aliases?.[word] ?? (word as Flag);
      const wanted: number = grammar.operands[flag] ?? this.refuse(`${word} is unknown, or not one that xbin offers.`);
      if (rest.length < (wanted === Infinity ? 1 : wanted)) this.refuse(`${word} lacks a value.`);
      this.items.push({ flag, operands: rest.splice(0, wanted) });
    }
  }

  has(flag: Flag): boolean {
    return this.items.some((item) => item.flag === flag);
  }

  /** The operands of each use of a flag. */
  uses(flag: Flag | undefined): string[][] {
    return this.items.filter((item) => item.flag === flag).map(({ operands }) => operands);
  }

  values(flag: Flag): string[] {
    return this.uses(flag).flat();
  }

  /** The value of a flag that may be given only once. */
  single(flag: Flag): string | undefined {
    if (this.uses(flag).length > 1) this.refuse(`${flag} is given more than once.`);
    return this.values(flag)[0];
  }

  get files(): string[] {
    return this.uses(undefined).flat();
  }

  refuse(cause: string): never {
    throw new XbinError(`${cause}\nUsage: ${this.grammar.usage}`);
  }
}

export function firstRepeat(values: readonly string[]): string | undefined {
  return values.find((value, index) => values.indexOf(value) !== index);
}
