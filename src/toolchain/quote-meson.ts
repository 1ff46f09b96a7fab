import { XbinError } from '../support/errors.js';

/** A string of a Meson machine file. That format has no escapes: only triple quotes can hold a quote. */
export function quoteMeson(text: string): string {
  const hasQuote = text.includes("'");
  const refused =
    /[\n\r]|@(?:DIRNAME|GLOBAL_SOURCE_ROOT)@|'''|'$/.exec(text)?.[0] ?? (hasQuote ? /\\/.exec(text)?.[0] : undefined);
  if (refused !== undefined) {
    throw new XbinError(`${text}: Meson cannot use this path, because of the ${JSON.stringify(refused)}. Rename it.`);
  }
  return hasQuote ? `'''${text}'''` : `'${text}'`;
}
