import { existsSync, realpathSync, statSync } from 'node:fs';
import { dirname, join, posix } from 'node:path';
import { currentView, elf, ImageCache, isFatalMiss, readTrees } from '../../bundle/binaries.js';
import { withFile } from '../../formats/reader.js';
import { expandPortably } from '../../loader/elf/folders.js';
import { type ElfImage, readElfImages } from '../../loader/elf/image.js';
import { XbinError } from '../../support/errors.js';
import { treePath } from '../../support/files/tree.js';
import type { Subject } from '../model.js';
import { needsOf } from './libraries.js';

/** The libraries that work with a graphics driver, and those that open them by name. */
const DRAWS = /^lib(GL|GLX|OpenGL|EGL|GLESv\w+|vulkan|gbm|drm_\w+|wayland-\w+|epoxy|glfw|SDL[\w.-]*)\.so/;

export interface Survey {
  /** Absent for a script. */
  image?: ElfImage;
  /** What it links and the bundle lacks. */
  missingLibraries: string[];
  /** Whether it may need the graphics drivers. They bring many libraries along, so others do not get them. */
  draws: boolean;
}

/** What the headers tell of a Linux program. */
export function survey({ program, bundle }: Subject): Survey {
  const real = realpathSync.native(program);
  const [image] = readElfImages(real);
  const interpreter = withFile(real, (file) => /^#! *(\S+)/.exec(file.peek(256).toString())?.[1]);
  if (interpreter !== undefined && !/^(\/usr)?\/bin\/(sh|bash|env)$/.test(interpreter))
    throw new XbinError(
      `${program}: it starts through ${interpreter}, which users may lack. Bundle that, and start it from sh.`,
    );
  if (interpreter === undefined && image?.kind !== 'executable')
    throw new XbinError(`${program}: this is not a program for Linux or Windows. Give an executable or a script.`);
  if (image?.system === 'freebsd')
    throw new XbinError(`${program}: only FreeBSD runs it. Try it there, in a fresh jail.`);
  if ((statSync(real).mode & 0o111) === 0) throw new XbinError(`${program}: it is not executable. Run chmod +x on it.`);

  const lone = treePath(bundle, real) ?? '';
  const layout = { source: real, root: bundle, lone, libDir: 'lib' };
  const { tree } = readTrees(layout);
  const cache = new ImageCache(elf);
  const { processes } = currentView(elf, layout, tree, [lone], {}, { cache, faults: [] });
  const edges = processes.flatMap((process) => process.edges);
  const images = [...tree].flatMap(([path, entry]) => (entry.type === 'file' ? cache.readMember(path, entry, []) : []));
  const names = [...needsOf(images), ...tree.keys()];
  // Only the folders near the program were listed, and its search paths may lead to others.
  const folders = (image?.searchPaths ?? []).flatMap((path) => expandPortably(path, dirname(real)));
  const isElsewhere = (name: string): boolean =>
    folders.some((folder) => treePath(bundle, folder) !== undefined && existsSync(join(folder, name)));
  const missing = edges.filter(isFatalMiss).map(({ name }) => name);
  return {
    image,
    missingLibraries: [...new Set(missing)].filter((name) => !isElsewhere(name)),
    draws: names.some((name) => DRAWS.test(posix.basename(name))),
  };
}
