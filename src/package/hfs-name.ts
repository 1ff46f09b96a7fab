/** HFS+ leaves these as they are, so that they survive a round trip through the old Mac encodings. */
const DECOMPOSED = /[^\u2000-\u2fff\uf900-\ufaff\u{2f800}-\u{2faff}]+/gu;

/** A name or path as HFS+ stores it, with accents apart from their letters. macOS finds a file by either form. */
export function hfsName(name: string): string {
  return name.replace(DECOMPOSED, (part) => part.normalize('NFD'));
}
