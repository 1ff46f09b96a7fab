import { folderOf } from '../../support/tree.js';
import type { Deployment, Runtime } from './runtime.js';

export const tcl: Runtime = {
  name: 'tcl',
  library: /^tcl[89]\.?\dt?\.(so|dylib|dll)/i,
  deploy(to) {
    const version = deployScripts(to, 'tcl', 'init.tcl', 'no interpreter will start');
    // The modules that `clock` and Tk need. Debian has them among the scripts.
    const modules = `tcl${version?.[0]}`;
    for (const folder of version ? to.near.findAll(`lib/${modules}`, `share/${modules}`) : [])
      to.copy(folder, to.inPrefix(`lib/${modules}`));
  },
};

export const tk: Runtime = {
  name: 'tk',
  partOf: 'tcl',
  library: /^(tcl9)?tk[89]\.?\dt?\.(so|dylib|dll)/i,
  deploy: (to) => void deployScripts(to, 'tk', 'tk.tcl', 'no window will open'),
};

/** Returns the version, if the scripts were found. A framework brings its own, and is not matched above. */
function deployScripts(to: Deployment, name: string, landmark: string, consequence: string): string | undefined {
  const [, major, minor] = /([89])\.?(\d)t?\.[^/]*$/.exec(to.libraries[0]?.name.replace(/\.so\..*/, '.so') ?? '') ?? [];
  const folder = `${name}${major}.${minor}`;
  const script = to.near.find(...['lib', 'share/tcltk', 'share', 'tcl'].map((way) => `${way}/${folder}/${landmark}`));
  if (script === undefined) {
    // Version 9 has them in its library, unless it was built otherwise.
    if (major === '8') to.lacks(`scripts (${folder}/${landmark})`, consequence);
    return undefined;
  }
  const target = to.inPrefix(`lib/${folder}`);
  to.copy(folderOf(script), target, { takes: (path) => !/^demos$|Config\.sh$|\.c$/.test(path) });
  // Both look in the `lib` beside the program's folder.
  if (to.programs.some((program) => folderOf(program) !== to.inPrefix('bin')))
    to.set('set', `${name.toUpperCase()}_LIBRARY`, to.valueOf(target));
  return `${major}.${minor}`;
}
