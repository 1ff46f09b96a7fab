import { cpSync, symlinkSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { scratch, snapshot, writeFiles } from '../support/files.js';
import { attempt, xbin } from '../support/run.js';
import { llvm } from '../support/tools.js';

export const MODULES = xbin(['path', 'compat']).trim();

// With these under Apple's names and APPLE set, CMake's own modules work on Mach-O files here.
const appleTools = scratch('tools');
symlinkSync(llvm('llvm-otool'), join(appleTools, 'otool'));
symlinkSync(llvm('llvm-install-name-tool'), join(appleTools, 'install_name_tool'));

/**
 * Runs CMake code with `stock` or `xbin` modules, in a copy of the folder `inputs` that it knows as ROOT. `show()`
 * collects variables in `shown`.
 */
export function runScript(modules, inputs, code, { cmake = 'cmake', env } = {}) {
  const root = scratch(modules === 'stock' ? 'stock' : 'é $& "#(');
  cpSync(inputs, root, { recursive: true, verbatimSymlinks: true });
  const head = `cmake_minimum_required(VERSION 3.10)
    include(BundleUtilities)
    function(show)
      foreach(shown_name \${ARGN})
        message(STATUS "shown \${shown_name}=\${\${shown_name}}")
      endforeach()
    endfunction()\n`;
  const script = join(writeFiles(scratch(), { 'run.cmake': head + code }), 'run.cmake');
  const args = [`-DROOT=${root}`, ...(modules === 'xbin' ? [`-DCMAKE_MODULE_PATH=${MODULES}`] : []), '-P', script];
  const result = attempt(cmake, args, { env: { PATH: appleTools + delimiter + process.env.PATH, ...env } });
  const stdout = result.stdout.replaceAll(root, 'ROOT');
  return { ...result, stdout, root, shown: [...stdout.matchAll(/^-- shown (.*)/gm)].map(([, line]) => line) };
}

/** Both kinds of module on the same code, which must succeed. */
export function runBoth(inputs, code) {
  const [stock, ours] = ['stock', 'xbin'].map((modules) => {
    const result = runScript(modules, inputs, code);
    if (result.status !== 0) throw new Error(`${modules} failed:\n${result.stdout}\n${result.stderr}`);
    return result;
  });
  return { stock, ours };
}

/** The files and links of a result, without the seals that only xbin writes. */
export function listing(root) {
  return Object.entries(snapshot(root))
    .filter(([path, entry]) => entry !== 'folder' && !path.includes('_CodeSignature'))
    .map(([path, entry]) => (entry.startsWith('->') ? `${path} ${entry}` : path));
}
