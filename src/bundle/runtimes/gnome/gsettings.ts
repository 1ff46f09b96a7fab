import { rmSync } from 'node:fs';
import { join, posix } from 'node:path';
import { copyFileSync, existsSync, readFileSync } from '../../../support/files/read.js';
import { makeWorkFolder } from '../../../support/files/work-folder.js';
import { findProgram } from '../../../support/process/find.js';
import { runTool } from '../../../support/process/run.js';
import type { BundleContext, Runtime } from '../runtime.js';
import { GIO } from './gio.js';
import { isInEarnest, searchShare } from './glib.js';

const SCHEMAS = 'share/glib-2.0/schemas';
const COMPILED = 'gschemas.compiled';
const SOURCE = /\.(gschema\.xml|enums\.xml|gschema\.override)$/;
const SETTINGS = /^g_settings_(new|schema_source_get_default)/;

export const gsettings: Runtime<BundleContext> = {
  name: 'gsettings',
  partOf: 'gtk',
  library: GIO,
  counts: (user) => (isInEarnest(user) && user.imports(SETTINGS)) || /^gtk-[34]/i.test(user.name),
  followsProject: true,
  deploy(to) {
    const usual = to.inPrefix(SCHEMAS);
    // A folder holds one compiled file, and the project's keeps the usual one.
    const second = to.inPrefix('share/glib-2.0/runtime-schemas');
    const own = to.ownFile(`${usual}/${COMPILED}`);
    // An install into a stage leaves a project's schemas uncompiled.
    const sources = own ? [] : to.list(usual).flatMap((path) => (SOURCE.test(path) ? (to.fileAt(path) ?? []) : []));
    if (to.isSettled && sources.length === 0) return;
    const compiled = compile(to, sources, ['--strict']);
    if (compiled) to.write(`${usual}/${COMPILED}`, compiled);
    const hasOwn = own !== undefined || compiled !== undefined;

    const installed = installedSchemas(to, [second, usual]);
    if (installed || hasOwn) searchShare(to);
    else to.lacks(`schemas (${SCHEMAS})`, "the program will abort when it reads a setting, as GTK's file chooser does");
    if (!installed || (own !== undefined && installed.equals(readFileSync(own))) || compiled?.equals(installed)) return;
    to.write(`${hasOwn ? second : usual}/${COMPILED}`, installed);
    for (const folder of hasOwn ? [second, usual] : []) to.set('prepend', 'GSETTINGS_SCHEMA_DIR', { path: folder });
  },
};

function installedSchemas(to: BundleContext, deployedIn: readonly string[]): Buffer | undefined {
  const file = to.isSettled
    ? deployedIn.map((folder) => to.fileAt(`${folder}/${COMPILED}`)).find(Boolean)
    : to.installation.find(`${SCHEMAS}/${COMPILED}`);
  // A sysroot of unpacked packages has only the sources.
  return file === undefined
    ? compile(
        to,
        to.installation.findAll(`${SCHEMAS}/*`).filter((path) => SOURCE.test(path)),
      )
    : readFileSync(file);
}

/** This machine's compiler serves any target. */
function compile(to: BundleContext, sources: readonly string[], flags: readonly string[] = []): Buffer | undefined {
  const [first] = sources;
  if (first === undefined) return undefined;
  const folder = posix.dirname(first);
  const compiler = findProgram('glib-compile-schemas');
  if (compiler === undefined) {
    to.warn(
      `gsettings: the schemas in ${folder} are not compiled, so the program will abort when it reads one. Put glib-compile-schemas on PATH.`,
    );
    return undefined;
  }
  const work = makeWorkFolder('xbin-schemas');
  try {
    for (const source of sources) copyFileSync(source, join(work, posix.basename(source)));
    const failure = (output: string): string =>
      `${folder}: its schemas do not compile; nothing was changed\n${output.replaceAll(work, folder)}`;
    runTool(compiler, [...flags, work], failure);
    return existsSync(join(work, COMPILED)) ? readFileSync(join(work, COMPILED)) : undefined;
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
}
