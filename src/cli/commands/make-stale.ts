import type { Command } from 'commander';
import type { Receipt } from '../../support/records/receipt.js';
import { whyStale } from '../../support/records/receipt.js';
import { readRecord } from '../../support/records/versioned.js';
import { printLines } from '../report/output.js';

export const hidden = true;

export function define(command: Command): void {
  command
    .description('print why a bundle has to be made again, if it has; xbin.mk calls this')
    .argument('<receipt>')
    .action(async (file: string) => {
      const reason = await whyStale(readRecord<Receipt>(file));
      printLines(reason === undefined ? [] : [reason]);
    });
}
