import { BUNDLE_OPTIONS } from '../../install/options.js';
import { INSTALLED_OPTIONS } from '../../package/options.js';
import type { OptionTable } from '../../support/option-table.js';
import { cmakeNameOf, flagOf } from '../../support/option-table.js';
/** The keywords of xbin's CMake functions, as CMake code. The build saves it as dist/Keywords.cmake. */
export function keywordsModule(): string {
  return [...declare('BUNDLE', BUNDLE_OPTIONS), ...declare('PACKAGE', INSTALLED_OPTIONS), ''].join('\n');
}

/** Lists for cmake_parse_arguments(), and the option's name and flag for each keyword. */
function declare(group: string, table: OptionTable): string[] {
  const options = Object.entries(table)
    .filter(([, { cmakeVariable }]) => cmakeVariable === undefined)
    .map(([name, option]) => ({ ...option, name, keyword: cmakeNameOf(name, option) }));
  const lists = {
    switches: options.filter(({ value }) => !value),
    single: options.filter(({ value, list }) => value && !list),
    multiple: options.filter(({ list }) => list),
  };
  return [
    ...Object.entries(lists).map(
      ([kind, members]) => `set(${kind}_${group} ${members.map(({ keyword }) => keyword).join(' ')})`,
    ),
    ...options.flatMap(({ name, keyword }) => [`set(name_${keyword} ${name})`, `set(flag_${keyword} ${flagOf(name)})`]),
  ];
}
