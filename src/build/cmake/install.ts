import { hash } from 'node:crypto';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fixup } from '../../bundle/fixup.js';
import { isFolder } from '../../support/files.js';
import { readTree, type Tree } from '../../support/tree.js';
import { overlay } from '../overlay.js';
import { type Bundle, readBundles } from './bundles.js';
import { removeDropped } from './dropped.js';
import { type InstallSettings, stageProject } from './stage.js';
import { inCmakeTerms } from './wording.js';

export interface InstallRequest extends InstallSettings {
  destdir: string;
  /** Empty if the toolchain has none. */
  stripTool: string;
}

export interface InstallResult {
  files: { path: string; written: boolean }[];
  /** From the project's own install code. */
  messages: string[];
  warnings: string[];
}

/** Installs every slice into a fresh folder, merges and fixes up there, and only then touches the destination. */
export async function installProject(given: InstallRequest): Promise<InstallResult> {
  // CMake takes the last slash off the prefix, even if it is the only one.
  const request = { ...given, prefix: resolve(given.prefix || '/') };
  const manifest = manifestPath(request);
  const earlierManifest = existsSync(manifest) ? readFileSync(manifest) : undefined;
  const work = mkdtempSync(join(request.builds[0], 'xbin/stage-'));
  try {
    return await installThrough(work, request);
  } catch (error) {
    // Staging has listed files that were never installed, and an uninstall would go by that.
    if (earlierManifest) writeFileSync(manifest, earlierManifest);
    else rmSync(manifest, { force: true });
    throw inCmakeTerms(error, work);
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
}

async function installThrough(work: string, request: InstallRequest): Promise<InstallResult> {
  const { builds, config, prefix } = request;
  const bundles = readBundles(builds, config, prefix);
  const { stage, messages, warnings } = await stageProject(work, request);
  if (request.strip && !request.stripTool)
    warnings.push('nothing was stripped: the toolchain has no strip. Install llvm-strip, and generate it again.');
  const fix = async (root: string, { path, options }: Bundle): Promise<void> => {
    const strip = options.strip || (request.strip && request.stripTool !== '');
    const libDir = options.libDir && join(root, options.libDir);
    const result = await fixup(join(root, path), {
      ...options,
      libDir,
      strip,
      stripTool: request.stripTool || undefined,
    });
    warnings.push(...result.warnings);
  };
  for (const bundle of bundles) if (hasProgram(stage, bundle)) await fix(stage, bundle);

  const tree = readTree(stage);
  const root = resolve(request.destdir || '/');
  const paths = [...tree].filter(([, { type }]) => type !== 'folder').map(([path]) => path);
  const installed = paths.map((path) => `/${path}`);
  const written = overlay(tree, root);
  const apps = bundles.filter(({ path }) => isFolder(join(stage, path)));
  removeDropped(request, root, apps, installed);
  // Another component, or the user, has put more into the app than was sealed.
  for (const app of apps) if (hasProgram(root, app) && holdsMore(root, app, tree)) await fix(root, app);

  writeFileSync(manifestPath(request), installed.join('\n'));
  const files = paths.map((path) => ({ path: join(root, path), written: written.has(path) }));
  return { files, messages, warnings: [...new Set(warnings)] };
}

function hasProgram(root: string, { programs }: Bundle): boolean {
  return programs.some((program) => existsSync(join(root, program)));
}

function holdsMore(root: string, app: Bundle, staged: Tree): boolean {
  return [...readTree(join(root, app.path)).keys()].some((path) => !staged.has(`${app.path.slice(1)}/${path}`));
}

function manifestPath({ builds, component }: InstallRequest): string {
  const name = /^[\w.+-]*$/.test(component) ? component : hash('md5', component);
  return join(builds[0], name === '' ? 'install_manifest.txt' : `install_manifest_${name}.txt`);
}
