import type { Command } from 'commander';
import { commaSeparated, repeated } from './parsers.js';

/** The flags that make up `AppOptions`. */
export function addAppFlags(command: Command): Command {
  return command
    .option('--name <name>', "the name in the menu bar (default: that of the app's folder)")
    .option('--identifier <id>', 'the bundle identifier, such as org.example.viewer')
    .option('--version <version>', "the app's version (default: 1.0)")
    .option('--icon <file>', 'an .icns file or a square PNG')
    .option('--resource <path>', 'a file or folder to copy into the resources (repeatable)', repeated)
    .option('--info-plist <file>', 'an XML or binary property list to start from')
    .option('--require-native', 'never run under Rosetta (LSRequiresNativeExecution)')
    .option('--arch-priority <a,b>', 'the slices to prefer, best first (LSArchitecturePriority)', commaSeparated);
}
