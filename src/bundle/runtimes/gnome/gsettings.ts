import { copyFileSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, posix } from 'node:path';
import { findProgram, runTool } from '../../../support/programs.js';
import type { Deployment, Runtime } from '../runtime.js';
import { searchShare } from './data-folders.js';
import { GIO } from './gio.js';

const SCHEMAS = 'share/glib-2.0/schemas';
const COMPILED = 'gschemas.compiled';
const SETTINGS = /^g_settings_(new|schema_source_get_default)/;

export const gsettings: Runtime = {
  name: 'gsettings',
  partOf: 'gtk',
  library: GIO,
  counts: (user) => user.imports(SETTINGS) || /^gtk-[34]/i.test(user.name),
  deploy(to) {
    const hasOwn = compileOwnSchemas(to);
    const installed = to.near.find(`${SCHEMAS}/${COMPILED}`);
    // A folder holds one compiled file, and the project's keeps the usual one.
    const folder = to.inPrefix(hasOwn ? 'share/glib-2.0/runtime-schemas' : SCHEMAS);
    if (installed === undefined && !hasOwn)
      to.lacks(
        `schemas (${SCHEMAS}/${COMPILED})`,
        "the program will abort when it reads a setting, as GTK's file chooser does",
      );
    else searchShare(to);
    if (installed === undefined || installed === to.ownFile(to.inPrefix(`${SCHEMAS}/${COMPILED}`))) return;
    to.copy(installed, `${folder}/${COMPILED}`);
    if (!hasOwn) return;
    for (const each of [folder, to.inPrefix(SCHEMAS)]) to.set('prepend', 'GSETTINGS_SCHEMA_DIR', to.valueOf(each));
  },
};

/** An install into a stage leaves a project's schemas uncompiled. Tells whether the project has any. */
function compileOwnSchemas(to: Deployment): boolean {
  const folder = to.inPrefix(SCHEMAS);
  if (to.ownFile(`${folder}/${COMPILED}`)) return true;
  const sources = to.list(folder).flatMap((path) => (/\.(xml|override)$/.test(path) ? (to.fileAt(path) ?? []) : []));
  if (sources.length === 0) return false;
  const compiler = findProgram('glib-compile-schemas');
  if (compiler === undefined) {
    to.warn(
      `gsettings: the schemas in ${folder} are not compiled, so the program will abort when it reads one. Put glib-compile-schemas on PATH.`,
    );
    return false;
  }
  const work = mkdtempSync(join(tmpdir(), 'xbin-schemas-'));
  try {
    for (const source of sources) copyFileSync(source, join(work, posix.basename(source)));
    runTool(
      compiler,
      ['--strict', work],
      (output) => `${folder}: its schemas do not compile; nothing was changed\n${output.replaceAll(work, folder)}`,
    );
    to.write(`${folder}/${COMPILED}`, readFileSync(join(work, COMPILED)));
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
  return true;
}
