import { existsSync } from 'node:fs';
import { join, sep } from 'node:path';
import { asOwner } from '../../../install/build-folder/owner.js';
import type { SliceFolder } from '../../../install/model.js';
import { XbinError } from '../../../support/errors.js';
import { runOften } from '../../../support/process/run.js';
import { Fields } from '../fields.js';
import { readInstallScripts } from '../install-script.js';
import { projectFile, readProject, targetFiles } from './project.js';
import { afterSibling, beforeSibling } from './turns.js';

export interface UpdateSettings {
  cmake: string;
  config: string;
  /** Is handed the builds' output, once they turn out to have work. */
  show: (text: string) => void;
}

const IS_WORK = /\] (Building [A-Z]|Linking )/;

/** Builds each slice in turn, since a merge cannot tell old code from new. Returns warnings. */
export async function updateSlices(
  first: SliceFolder,
  others: readonly SliceFolder[],
  settings: UpdateSettings,
): Promise<string[]> {
  // A step of the project's build may itself install.
  if (process.env._XBIN_UPDATING === first.build) return [];
  const owner = asOwner(first.build);
  const update = async ({ arch, build }: SliceFolder, targets: readonly string[]): Promise<XbinError | undefined> => {
    const { cmake, config, show } = settings;
    const args = ['--build', build, ...(config ? ['--config', config] : []), '--target', 'all', ...targets];
    let held: string | undefined = `Building the ${arch} slice, which is out of date\n`;
    const listen = (text: string): void => {
      if (held !== undefined) held += text;
      if (held !== undefined && !IS_WORK.test(held)) return;
      show(held ?? text);
      held = undefined;
    };
    const env = { ...owner.env, _XBIN_UPDATING: first.build };
    const { failed } = await runOften(cmake, args, { ...owner, env, isNestedBuild: true, listen });
    if (!failed) return undefined;
    show(held ?? '');
    return new XbinError(`${build}: the ${arch} slice failed to build, so nothing was installed. The reason is above.`);
  };

  const extra = builtAndInstalled(first.build, settings.config);
  const failure = await update(first, extra);
  if (failure) throw failure;
  // The folder of an earlier release has none until it is configured again.
  const project = existsSync(projectFile(first.build)) ? readProject(first.build) : undefined;
  const { copied } = readInstallScripts(first.build);
  const warnings: string[] = [];
  for (const slice of others) {
    if (project) await beforeSibling(project, slice.arch, copied, owner);
    const known = targetFiles(slice.build, settings.config);
    const failure = await update(
      slice,
      extra.filter((name) => known.has(name)),
    );
    if (project) warnings.push(...afterSibling(project, slice.arch, copied));
    if (failure) throw failure;
  }
  return warnings;
}

/** The targets outside `all` that the user has built, and that the install would copy. */
function builtAndInstalled(build: string, config: string): string[] {
  const list = join(build, 'xbin/all.txt');
  const all = new Set(existsSync(list) ? new Fields(list).list('targets') : []);
  const built = [...targetFiles(build, config)].filter(([name, file]) => !all.has(name) && existsSync(file));
  const copied = built.length > 0 ? readInstallScripts(build).copied : [];
  return built.flatMap(([name, file]) => (copied.some((path) => (file + sep).startsWith(path + sep)) ? name : []));
}
