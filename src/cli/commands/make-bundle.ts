import type { Command } from 'commander';
import { BUNDLE_OPTIONS } from '../../install/options.js';
import { type BundleRequest, makeBundle } from '../../integrations/make/bundle.js';
import { addFlags } from '../flags/from-table.js';
import { repeated } from '../flags/parsers.js';
import { printWarning } from '../report/output.js';

export const hidden = true;

export function define(command: Command): void {
  command
    .description('make a self-contained prefix around a binary; xbin.mk calls this')
    .argument('<folder>')
    .argument('<program>')
    .argument('<links...>')
    .option('--app <name>')
    .option('--destination <dir>')
    .option('--part <name>', '', repeated);
  addFlags(command, BUNDLE_OPTIONS).action(
    async (folder: string, program: string, links: string[], request: BundleRequest) => {
      (await makeBundle(folder, program, links, request)).forEach(printWarning);
    },
  );
}
