import { posix } from 'node:path';
import { readFileSync } from '../../support/files/read.js';
import { relativePath } from '../../support/files/tree.js';
import type { Runtime, RuntimeContext } from './runtime.js';

export const imagemagick: Runtime = {
  name: 'imagemagick',
  library: /^(MagickCore[.-]|CORE_RL_MagickCore_)/i,
  deploy(to) {
    const [library] = to.libraries;
    const [, major = '', quantum = '*'] = /MagickCore-(\d)\.(Q\d+(?:HDRI)?)/i.exec(library?.name ?? '') ?? [];
    const homes = [`lib/ImageMagick-${major}*`, 'lib/ImageMagick'];
    const modules = to.installation.find(...homes.map((home) => `${home}/modules-${quantum}`), './modules');
    const hasCoders = modules !== undefined && deployModules(to, modules, 'coders', 'MAGICK_CODER_MODULE_PATH');
    if (modules) deployModules(to, modules, 'filters', 'MAGICK_CODER_FILTER_PATH');

    const target = to.inPrefix('etc/ImageMagick');
    const folders = [
      `etc/ImageMagick-${major}*`,
      `share/ImageMagick-${major}*`,
      ...homes.map((home) => `${home}/config-${quantum}`),
    ];
    const settings = to.installation
      .findAll(...folders.map((folder) => `${folder}/*.xml`), ...(to.format === 'PE' ? ['./*.xml'] : []))
      .flatMap((file) => to.copy(file, `${target}/${posix.basename(file)}`));
    if (settings.length > 0) to.set('prepend', 'MAGICK_CONFIGURE_PATH', { path: target });

    // It can also be built with its coders inside, and then needs no libltdl.
    const isModular = library?.image.needs.some(({ name }) => name.includes('ltdl'));
    if (!hasCoders && (isModular || settings.length === 0))
      to.lacks(`coders (modules-${quantum}/coders)`, 'no image can be read or written');
  },
};

function deployModules(to: RuntimeContext, modules: string, kind: string, variable: string): boolean {
  const source = to.installation.within(modules, kind);
  const target = to.inPrefix(`lib/ImageMagick/${kind}`);
  const copied = source ? to.copy(source, target, { takes: (name) => /\.(so|dylib|dll)$/i.test(name) }) : [];
  for (const path of copied) {
    // libltdl opens a module by its .la file, and would try the folder that is named there first.
    const name = relativePath(target, path).replace(/\w+$/, 'la');
    const archive = source && to.installation.within(source, name);
    const text = archive && readFileSync(archive, 'utf8').replace(/^(libdir|dependency_libs)=.*/gm, "$1=''");
    if (text) to.write(`${target}/${name}`, text.replace(/^dlname='.*\//m, "dlname='"));
  }
  if (copied.length > 0) to.set('set', variable, { path: target });
  return copied.length > 0;
}
