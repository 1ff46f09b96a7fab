import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { Script } from 'node:vm';
import { packagePath } from '../support/host/package-root.js';

const FOLDER = packagePath('dist/bytecode', `${process.versions.v8}-${process.platform}-${process.arch}`);

/** Bytecode serves only the engine that made it. Under another Node there is none, and the source is compiled. */
export function bytecodePath(bundle: string): string {
  return join(FOLDER, basename(bundle, '.cjs'));
}

/** A script whose value is the bundle as a CommonJS function. */
export function compileBundle(path: string, cachedData?: Buffer): Script {
  const source = `(function (exports, require, module, __filename, __dirname) {${readFileSync(path, 'utf8')}\n})`;
  return new Script(source, { filename: path, cachedData });
}
