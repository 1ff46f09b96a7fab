import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from '../../scripts/paths.mjs';

const FENCE = /^```(\w*)\n(.*?)^```$/gms;

export const PAGES = [
  'README.md',
  ...readdirSync(join(root, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

const read = (page) => readFileSync(join(root, page), 'utf8');

/** A page without its code blocks. */
export const prose = (page) => read(page).replace(FENCE, '');

/** The first code block of a language that follows the text `after`, or the top of the page. */
export function snippet(page, language, after = '') {
  const text = read(page);
  const start = text.indexOf(after);
  const block = [...text.matchAll(FENCE)].find((match) => match.index > start && match[1] === language);
  if (start < 0 || !block) throw new Error(`${page} has no ${language} block after "${after}"`);
  return block[2];
}

/** Each code span of a page, and each line of its code blocks. */
export function code(page) {
  const spans = [...prose(page).matchAll(/(`+)(.+?)\1/gs)].map((match) => match[2].replaceAll('\n', ' '));
  return [...spans, ...[...read(page).matchAll(FENCE)].flatMap((match) => match[2].replaceAll('\\\n', '').split('\n'))];
}

export const links = (page) => [...prose(page).matchAll(/]\(([^)\s]+)\)/g)].map((match) => match[1]);

/** The anchors that GitHub gives to a page's headings. */
export function anchors(page) {
  return [...prose(page).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );
}
