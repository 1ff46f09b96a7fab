#!/usr/bin/env node
// The program that users start. It loads the bundles of dist/ with the bytecode that the build saved for them:
// compiling is most of a short run's time, and Node 20 has no cache of its own.
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { bytecodePath, compileBundle } from './bytecode.js';

const loaded = new Map<string, { exports: unknown }>();

/** Most runs use few of these, and each takes milliseconds to load. */
const ON_FIRST_USE = /^node:(child_process|crypto|net|zlib)$/;

function builtIn(name: string): unknown {
  if (!ON_FIRST_USE.test(name)) return require(name);
  let module: Record<PropertyKey, unknown> | undefined;
  const get = (_: unknown, key: PropertyKey): unknown => {
    module ??= require(name);
    return module?.[key];
  };
  return new Proxy({}, { get });
}

function load(path: string): unknown {
  let module = loaded.get(path);
  if (!module) {
    module = { exports: {} };
    loaded.set(path, module);
    const saved = bytecodePath(path);
    const run = compileBundle(path, existsSync(saved) ? readFileSync(saved) : undefined).runInThisContext();
    const requireFrom = (name: string): unknown =>
      name.endsWith('.cjs') ? load(resolve(dirname(path), name)) : builtIn(name);
    run.call(module.exports, module.exports, requireFrom, module, path, dirname(path));
  }
  return module.exports;
}

load(join(__dirname, 'main.cjs'));
