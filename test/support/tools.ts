import { join } from 'node:path';
import { toolLists } from '../../scripts/install.mjs';
import { cachedPackage, llvmFolder } from '../../scripts/paths.mjs';

const { npm, inputs, conda } = toolLists();

function pinned(specs, name) {
  const spec = specs.find((candidate) => candidate.startsWith(`${name}@`));
  if (!spec) throw new Error(`${name} is in no list of scripts/tools/`);
  return cachedPackage(spec);
}

/** The node_modules folder that holds an npm tool and its dependencies. */
export const toolModules = (name) => join(pinned(npm, name), 'node_modules');

/** The prefix of conda-forge's build of a tool, on a machine that takes those. */
export const condaPrefix = (name) => (conda.length > 0 ? pinned(conda, name) : undefined);

/** An unpacked npm package that serves as real input. Tests only read it. */
export const realInput = (name) => pinned(inputs, name);

export const llvm = (tool) => join(llvmFolder, tool);

// Debian's own Python, which is the one that sees python3-macholib.
export const PYTHON = process.platform === 'linux' ? '/usr/bin/python3' : 'python3';
