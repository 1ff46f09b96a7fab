import type { Command } from 'commander';
import { LIPO_USAGE, lipo } from '../../compat/lipo/lipo.js';
import { standIn } from '../flags/stand-in.js';
import { printLines } from '../report/output.js';

export function define(command: Command): void {
  standIn(command, "join, split and list universal files, with the flags of Apple's tool", LIPO_USAGE, (args) => {
    const { lines, ok } = lipo(args);
    printLines(lines);
    if (!ok) process.exitCode = 1;
  });
}
