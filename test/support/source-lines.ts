import { run } from './run.js';
import { llvm } from './tools.js';

/** `FILE:LINE` of the function that a stripped binary exports, by its address there and the debug file alone. */
export function lineOf(binary, debugFile, name, arch = undefined) {
  const symbols = run(llvm('llvm-nm'), [arch ? `--arch=${arch}` : '--dynamic', binary]);
  const address = new RegExp(`^(\\w+) T _?${name}$`, 'm').exec(symbols)[1];
  return lineAt(debugFile, address, arch ? [`--default-arch=${arch}`] : []);
}

export function lineAt(file, address, flags = []) {
  return /([^/\\\n]+:\d+):\d+\n/.exec(run(llvm('llvm-symbolizer'), [...flags, `--obj=${file}`, `0x${address}`]))[1];
}
