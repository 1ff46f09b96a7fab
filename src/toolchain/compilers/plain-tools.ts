import { packagePath } from '../../support/host/package-root.js';
import type { Tool } from '../model.js';

export function optionalTool(program: string | undefined, ...args: string[]): Tool | undefined {
  return program === undefined ? undefined : { command: [program, ...args] };
}

/** A wrapper that fails with the remedy, where a build system would otherwise take the host's tool. */
export function absentTool(message: string): Tool {
  return { script: 'absent', command: [], message };
}

/** xbin, or one of its commands for a tool that the host may lack. */
export function xbinTool(...command: string[]): Tool {
  const args = [packagePath('dist/xbin.cjs'), ...command];
  // Version managers remove the old Node when they install a new one.
  return { command: [process.execPath, ...args], fallback: ['node', ...args] };
}
