import type { Command } from 'commander';
import { repeated } from './parsers.js';

export function addExcludeFlag(command: Command): Command {
  return command.option('--exclude <glob>', "leave matching libraries to the user's system (repeatable)", repeated);
}

export function addSearchFlags(command: Command): Command {
  command.option('--search <dir>', 'also look for libraries here (repeatable)', repeated);
  return addExcludeFlag(command)
    .option('--include <glob>', "bundle matching libraries although they count as the system's (repeatable)", repeated)
    .option('--sysroot <dir>', "the target's root folder, in which absolute names are looked up");
}

export function addSigningFlags(command: Command): Command {
  return command
    .option('--sign <identity>', 'a keychain identity, or a .p12 or .pem file (default: ad hoc)')
    .option('--entitlements <file>', 'a property list of entitlements for the outermost programs');
}

/** The flags that make up `FixupOptions`, for every command that ends in a fixup. */
export function addFixupFlags(command: Command): Command {
  addSearchFlags(command)
    .option('--plugin <file>', 'a file that is loaded at run time; copied in if it lies outside (repeatable)', repeated)
    .option('--lib-dir <dir>', "where libraries go, relative to the bundle or to a lone binary's folder")
    .option('--framework-headers', 'copy frameworks with their headers')
    .option('--qt-include <glob>', 'also bundle these Qt plugins, such as platforms/qeglfs (repeatable)', repeated)
    .option('--qt-exclude <glob>', 'leave out these Qt plugins, such as sqldrivers (repeatable)', repeated)
    .option('--qt-plugin-dir <dir>', "Qt's plugin folder, if it is not near Qt's libraries")
    .option('--min-os <version>', 'accept libraries that need up to this system version')
    .option('--strip', 'remove debug and local symbols')
    .option('--strip-tool <program>', "the target's strip (default: $STRIP, or one on PATH)");
  return addSigningFlags(command);
}
