import type { Command } from 'commander';
import { OTOOL_USAGE, otool } from '../../compat/otool/otool.js';
import { standIn } from '../flags/stand-in.js';
import { printLines } from '../report/output.js';

export function define(command: Command): void {
  standIn(command, "list a Mach-O file's libraries and rpaths, with the flags of Apple's tool", OTOOL_USAGE, (args) => {
    for (const lines of otool(args)) printLines(lines);
  });
}
