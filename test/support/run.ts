import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { root } from '../../scripts/paths.mjs';

export const XBIN = join(root, 'dist/xbin.cjs');

/** Runs a program and returns `{ status, stdout, stderr }`. `env` adds to the environment. */
export function attempt(program, args = [], { env, ...options } = {}) {
  // Loading extra certificates nearly doubles the start of Node, which the suite starts thousands of times.
  const inherited = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };
  const settings = { encoding: 'utf8', maxBuffer: 1 << 28, env: { ...inherited, ...env }, ...options };
  const { status, stdout, stderr, error } = spawnSync(program, args, settings);
  if (error) throw error;
  return { status, stdout, stderr };
}

/** Runs a program that must succeed, and returns what it printed. */
export function run(program, args = [], options = {}) {
  const { status, stdout, stderr } = attempt(program, args, options);
  if (status !== 0) throw new Error(`${[program, ...args].join(' ')} exited with ${status}\n${stdout}\n${stderr}`);
  return stdout;
}

export const attemptXbin = (args, options) => attempt(process.execPath, [XBIN, ...args], options);
export const xbin = (args, options) => run(process.execPath, [XBIN, ...args], options);
