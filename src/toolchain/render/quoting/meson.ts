import { unusablePath } from './unusable-path.js';

/** A string of a Meson machine file. That format has no escapes: only triple quotes can hold a quote. */
export function quoteMeson(text: string): string {
  const hasQuote = text.includes("'");
  const refused =
    /[\n\r]|@(?:DIRNAME|GLOBAL_SOURCE_ROOT)@|'''|'$/.exec(text)?.[0] ?? (hasQuote ? /\\/.exec(text)?.[0] : undefined);
  if (refused !== undefined) throw unusablePath(text, 'Meson', refused);
  return hasQuote ? `'''${text}'''` : `'${text}'`;
}
