import type { Command } from 'commander';

/** Defines a command that stands in for another tool, and so gets its words unparsed. */
export function standIn(
  command: Command,
  description: string,
  usage: string,
  run: (args: string[]) => void | Promise<void>,
): void {
  command
    .description(description)
    .usage(usage)
    .helpOption('--help')
    .allowUnknownOption()
    .argument('[arguments...]')
    .action((args: string[]) => run(args));
}
