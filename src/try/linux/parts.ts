// Which file or folder of a system a path belongs to, and which paths are not the bundle's business.
import { homedir, tmpdir } from 'node:os';
import { posix } from 'node:path';
import { isFolder } from '../../support/files/paths.js';
import { folderOf, isWithin } from '../../support/files/tree.js';

/** What a program or a library has installed as a whole. */
export interface Part {
  path: string;
  /** Its usual place in a bundle. */
  destination: string;
}

const NOISE = [
  // The running system, and the user's own files.
  /^\/(proc|sys|dev|run|var\/(run|cache|log|tmp|lib\/(dbus|sss))|home\/stranger|tmp\/\.[^/]*)(\/|$)/,
  // The settings of the C library and of the machine.
  /^\/etc\/(ld\.so|ld-musl|nsswitch|host|gai|resolv|locale|default|selinux|timezone|shadow|terminfo|inputrc|alsa|asound|pulse|drirc|xdg|X11|qemu|gcrypt|gnutls|gss|krb5|mime\.types|lsb-release|[a-z]+[_-](version|release))/,
  // The machine's certificates and keys, which no bundle should carry.
  /^\/(etc|usr\/lib)\/(ssl|pki)(\/|$)/,
  // Translations, which nearly every program probes for, and the desktop's menus and fonts.
  /\/(share|lib)\/(locale|locale-langpack|applications|fonts|desktop-directories|X11)(\/|$)/,
  // What the system's own libraries open.
  /\/(gconv|glibc-hwcaps|alsa-lib|alsa|dri|glvnd|vulkan|drirc\.d|libdrm)(\/|$)|\/lib(nss_|GLX_|EGL_|vulkan_|VkLayer_|gallium|idn2)[^/]*$/,
];

/** A prefix, a standard folder in it, and the name of the part. */
const INSTALLED =
  /^(.*?\/(share|etc|s?bin|libexec|lib(?:32|64)?)(?:\/[\w.]+-linux-\w+)?(?:\/misc|\/dict|(\/pixmaps|\/icons|\/themes))?)(?:\/([^/]+)|$)/s;

export function isNoise(path: string): boolean {
  return NOISE.some((pattern) => pattern.test(path));
}

/** Settings and the desktop's look, which programs probe for and mostly do without. */
export function isOptional(path: string): boolean {
  return /^\/etc\/|\/share\/(icons|themes|sounds)(\/|$)/.test(path);
}

/** Nothing for a folder that everybody shares. `own` are the user's folders, which must not go in whole. */
export function partAround(path: string, own: readonly string[]): Part | undefined {
  const isShared = (each: string): boolean => [...own, homedir(), tmpdir()].some((it) => isWithin(it, each));
  // A `lib` on the way to the project, as in /var/lib/jenkins, is no installation's.
  let above = path;
  while (above !== '' && !isShared(above)) above = folderOf(above);
  const [, folder, kind = '', group = '', name] = INSTALLED.exec(path.slice(above.length)) ?? [];
  if (folder !== undefined) {
    const place = kind.replace(/^lib\d+$/, 'lib').replace('sbin', 'bin') + group;
    return name === undefined ? undefined : { path: `${above}${folder}/${name}`, destination: `${place}/${name}` };
  }
  const candidates = isFolder(path) ? [path] : [folderOf(path), path];
  const part = candidates.find((each) => !isShared(each) && !/^(\/usr|\/var)?(\/[^/]*)?$/.test(each));
  return part === undefined ? undefined : { path: part, destination: `share/${posix.basename(part)}` };
}
