import type { Command } from 'commander';
import type { OptionTable } from '../../support/option-table.js';
import { flagOf } from '../../support/option-table.js';
import { commaSeparated, repeated } from './parsers.js';

const PARSERS = { repeated, commas: commaSeparated };

/** Gives a command a flag for each option of a table, but for those that it has defined in its own terms. */
export function addFlags(command: Command, table: OptionTable): Command {
  for (const [name, { value, list, help }] of Object.entries(table)) {
    const flag = flagOf(name);
    if (command.options.some(({ long }) => long === flag)) continue;
    const option = command.createOption(
      value ? `${flag} <${value}>` : flag,
      list === 'repeated' ? `${help} (repeatable)` : help,
    );
    // Commander would take --no-runtime for the opposite of a --runtime.
    option.negate = false;
    command.addOption(list ? option.argParser(PARSERS[list]) : option);
  }
  return command;
}
