import { posix } from 'node:path';
import { folderOf } from '../../support/files/tree.js';
import type { Runtime, RuntimeContext } from './runtime.js';

export const tcl: Runtime = {
  name: 'tcl',
  library: /^tcl[89]\.?\dt?\.(so|dylib|dll)/i,
  deploy(to) {
    const scripts = deployScripts(to, 'tcl', 'init.tcl', 'no interpreter will start');
    if (scripts === undefined) return;
    // The modules that `clock` and Tk need. Debian has them among the scripts, and finds them by an absolute path.
    const modules = posix.basename(scripts).slice(0, 'tcl8'.length);
    const [usual, debian] = [
      to.installation.find(`lib/${modules}`, `share/${modules}`, `tcl/${modules}`),
      to.installation.within(scripts, modules),
    ];
    if (usual) to.copy(usual, to.inPrefix(`lib/${modules}`));
    if (debian) to.copy(debian, to.inPrefix(`lib/${modules}/site-tcl`));
  },
};

export const tk: Runtime = {
  name: 'tk',
  partOf: 'tcl',
  library: /^(tcl9)?tk[89]\.?\dt?\.(so|dylib|dll)/i,
  deploy: (to) => void deployScripts(to, 'tk', 'tk.tcl', 'no window will open'),
};

/** Returns the folder of the scripts, if it was found. A framework brings its own, and is not matched above. */
function deployScripts(to: RuntimeContext, name: string, landmark: string, consequence: string): string | undefined {
  const [, major, minor] = /([89])\.?(\d)t?\.[^/]*$/.exec(to.libraries[0]?.name.replace(/\.so\..*/, '.so') ?? '') ?? [];
  const folder = `${name}${major}.${minor}`;
  const script = to.installation.find(
    ...['lib', 'share/tcltk', 'share', 'tcl'].map((subpath) => `${subpath}/${folder}/${landmark}`),
  );
  if (script === undefined) {
    // Version 9 has them in its library, unless it was built otherwise.
    if (major === '8') to.lacks(`scripts (${folder}/${landmark})`, consequence);
    return undefined;
  }
  const target = to.inPrefix(`lib/${folder}`);
  to.copy(folderOf(script), target, { takes: (path) => !/^(demos|tcl\d)$|Config\.sh$|\.c$/.test(path) });
  // Both look in the `lib` beside the program's folder.
  if (to.programs.some((program) => folderOf(program) !== to.inPrefix('bin')))
    to.set('set', `${name.toUpperCase()}_LIBRARY`, { path: target });
  return folderOf(script);
}
