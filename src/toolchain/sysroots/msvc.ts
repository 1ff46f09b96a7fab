import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { namesIn } from '../../support/files/if-readable.js';
import { compareVersions, isVersion } from '../../support/versions.js';
import type { Refusal } from '../model.js';
import type { Slice } from '../targets/target.js';

export const GET_SDK =
  "Give --sysroot the output of `xwin splat`, or a folder that holds Visual Studio's VC and Windows Kits.";

interface MsvcFolders {
  headers: string[];
  libraries: string[];
}

/** A folder by any of its names, in any letter case: copies from Windows come in all of them. */
function enter(folder: string | undefined, ...steps: (string | string[])[]): string | undefined {
  return steps.reduce<string | undefined>((parent, names) => {
    const name = parent && namesIn(parent).find((entry) => [names].flat().includes(entry.toLowerCase()));
    return parent && name && join(parent, name);
  }, folder);
}

/** The folder of the newest version in `folder`, or itself if it has none. */
function newest(folder: string | undefined): string | undefined {
  const isNumbered = (name: string): boolean => isVersion(name.split('.').slice(0, 3).join('.'));
  return folder && join(folder, namesIn(folder).filter(isNumbered).sort(compareVersions).at(-1) ?? '');
}

/** Reads the layout of xwin, or that of Visual Studio. */
export function msvcFolders(sysroot: string, { arch, name }: Slice): MsvcFolders | Refusal {
  const crt = enter(sysroot, 'crt') ?? newest(enter(sysroot, 'vc', 'tools', 'msvc'));
  const kit = enter(sysroot, 'sdk') ?? enter(sysroot, ['windows kits', 'kits'], '10');
  const kitHeaders = newest(enter(kit, 'include'));
  const kitLibraries = newest(enter(kit, 'lib'));
  if (!crt || !kitHeaders) {
    return { cause: 'not an MSVC SDK, as it has neither crt and sdk nor VC and Windows Kits', remedy: GET_SDK };
  }
  const archNames = [arch, { x86_64: 'x64', i686: 'x86', aarch64: 'arm64' }[arch] ?? arch];
  const libraries = [enter(crt, 'lib'), enter(kitLibraries, 'ucrt'), enter(kitLibraries, 'um')].map((folder) =>
    enter(folder, archNames),
  );
  if (!libraries[0] || !libraries[2]) {
    const has = namesIn(enter(crt, 'lib') ?? crt).join(', ') || 'none';
    const remedy = `Add them, as with \`xwin --arch ${arch.replace('i686', 'x86')} splat\`.`;
    return { cause: `it lacks the C runtime's or the SDK's libraries for ${name} (the runtime has ${has})`, remedy };
  }
  const parts = ['ucrt', 'um', 'shared', 'winrt', 'cppwinrt'].map((part) => enter(kitHeaders, part));
  const present = (folders: (string | undefined)[]): string[] =>
    folders.flatMap((it) => (it && existsSync(it) ? it : []));
  return { headers: present([enter(crt, 'include'), ...parts]), libraries: present(libraries) };
}
