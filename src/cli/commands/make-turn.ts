import type { Command } from 'commander';
import { noteTurn } from '../../integrations/make/turns.js';

export const hidden = true;

export function define(command: Command): void {
  command
    .description("note what a slice's rules have written; xbin.mk calls this")
    .argument('<build>')
    .argument('<arch>')
    .argument('[targets...]')
    .action(noteTurn);
}
