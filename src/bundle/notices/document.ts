import { compareText } from '../../support/text/words.js';

export const NOTICES_FILE = 'THIRD-PARTY-NOTICES.txt';

const RULE = '='.repeat(78);
const PREFACE = 'This software comes with the following files of others, under these licences.';
const NONE_FOUND = 'No licence was found for these files';
const SHARED = 'The licence ';
const SECTION = new RegExp(`\\n\\n${RULE}\\n(.+)\\n((?:  .+\\n)+)${RULE}\\n`);

/** One package, or one licence that several refer to. */
export interface Notice {
  title: string;
  /** The files of the bundle that it is there for. */
  files: string[];
  text: string;
}

export function unlicensed(files: string[]): Notice {
  return { title: NONE_FOUND, files, text: '' };
}

export function sharedLicence(name: string, files: string[], text: string): Notice {
  return { title: SHARED + name, files, text };
}

function rank(notice: Notice): number {
  return isUnlicensed(notice) ? -1 : Number(notice.title.startsWith(SHARED));
}

export function isUnlicensed({ title }: Notice): boolean {
  return title === NONE_FOUND;
}

/** Notices of one title become one. */
export function writeNotices(notices: readonly Notice[]): string {
  const joined = new Map<string, Notice>();
  for (const notice of notices)
    joined.set(notice.title, { ...notice, files: [...(joined.get(notice.title)?.files ?? []), ...notice.files] });
  const sections = [...joined.values()]
    .filter(({ files }) => files.length > 0)
    .sort((left, right) => rank(left) - rank(right) || compareText(left.title, right.title))
    .map(({ title, files, text }) => {
      const listed = [...new Set(files)].sort().map((file) => `  ${file.replaceAll('\n', ' ')}\n`);
      return `\n\n${RULE}\n${title}\n${listed.join('')}${RULE}\n${text && `\n${text}\n`}`;
    });
  return sections.length === 0 ? 'No library was copied into this software.\n' : `${PREFACE}\n${sections.join('')}`;
}

/** What an earlier run wrote: it knew where the files came from, which their copies no longer show. */
export function readNotices(document: string): Notice[] {
  const [, ...parts] = document.split(SECTION);
  return Array.from({ length: parts.length / 3 }, (_, index) => {
    const [title = '', files = '', text = ''] = parts.slice(3 * index, 3 * index + 3);
    return { title, files: files.match(/(?<=^ {2}).+/gm) ?? [], text: text.replace(/^\n/, '').trimEnd() };
  });
}
