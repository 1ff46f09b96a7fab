import { exportsOf } from './exports.js';
import { sectionAt } from './fields.js';
import type { Pe } from './model.js';

/** The module definition that GNU ld writes for `--output-def`, from which other linkers make an import library. */
export function defFile(pe: Pe): string {
  const lines = (exportsOf(pe)?.named() ?? []).map(({ name, ordinal, address }) => {
    const isData = address !== undefined && !sectionAt(pe.sections, address)?.isCode;
    return `    ${name} @${ordinal}${isData ? ' DATA' : ''}\n`;
  });
  return `EXPORTS\n${lines.join('')}`;
}
