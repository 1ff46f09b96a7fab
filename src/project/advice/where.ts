import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { isHostArch } from '../../support/architectures/synonyms.js';
import { namesIn } from '../../support/files/if-readable.js';
import type { SliceToolchain } from '../../toolchain/model.js';
import { multiarch } from '../../toolchain/sysroots/gnu.js';

export interface Missing {
  kind: 'header' | 'framework' | 'library' | 'package';
  name: string;
}

const FRAMEWORKS =
  /^(Core[A-Z]\w+|Cocoa|Carbon|AppKit|UIKit|Foundation|Security|IOKit|IOSurface|Open[ACG]L|GLUT|Metal\w*|Quartz\w*|Audio(Toolbox|Unit)|AVFoundation|VideoToolbox|Accelerate|ApplicationServices|SystemConfiguration|CFNetwork|Network|WebKit|ImageIO|DiskArbitration|GSS|Kerberos|LDAP|PCSC|GameController|ForceFeedback)(\/|$)/;
const SDK_FOLDERS =
  /^(mach|mach-o|libkern|os|net|netinet6?|arpa|bsm|rpc|rpcsvc|CommonCrypto|readline|editline|libxml|libxslt|curl|cups|sasl|security|pcap)\//;
const SDK_HEADERS =
  /^(n?curses|term|termcap|panel|menu|form|histedit|bzlib|sqlite3|expat|util|libutil|resolv|dns_sd|sandbox|notify|asl|utmp|sgtty|ranlib|readpassphrase|removefile|pcap|ldap|krb5|gssapi|xattr_flags|sysdir)\.h$/;
/** Of Darwin's own sys/ folder. A project that asks for Linux's has another trouble. */
const SDK_SYSTEM_HEADERS =
  /^sys\/(tty\w*|kern_\w+|sys_domain|disk|acl|attr|clonefile|vnode|ptrace|reboot|syscall|xattr|paths|dir|timeb|timex|quota|user|vmmeter|sockio|ucred|file|proc\w*|random|snapshot|ioctl_compat|termios|unistd|mbuf|protosw|domain|socketvar|unpcb|loadable_fs|sysctl|posix_s\w+)\.h$/;
const SDK_LIBRARIES =
  /^(lib)?(n?curses|termcap|edit|readline|bz2|bzip2|sqlite3|expat|xml2|xslt|curl|cups|pam|pcap|ldap|sasl2|bsm|opengl|appleframeworks)$/i;

export function isInAppleSdk({ kind, name }: Missing): boolean {
  if (kind === 'framework') return FRAMEWORKS.test(name) || SDK_LIBRARIES.test(name);
  if (kind !== 'header') return SDK_LIBRARIES.test(name) || FRAMEWORKS.test(name);
  return [FRAMEWORKS, SDK_FOLDERS, SDK_HEADERS, SDK_SYSTEM_HEADERS].some((pattern) => pattern.test(name));
}

/** Whether `--sysroot /` would bring it: the target is this machine's own, and a development package has it. */
export function isInstalledHere({ kind, name }: Missing, slice: SliceToolchain): boolean {
  if (slice.sysroot || slice.os !== process.platform || !isHostArch(slice.arch) || slice.abi === 'musl') return false;
  if (kind === 'header') return !slice.hosted && existsSync(join('/usr/include', name));
  const plain = (text: string): string => text.toLowerCase().replace(/^lib|(-[\d.]+)?\.(so|a|pc|h)$/g, '');
  const libraries = [`/usr/lib/${multiarch(slice)}`, '/usr/lib64', '/usr/lib'];
  const packages = [...libraries, '/usr/share'].flatMap((folder) => [`${folder}/pkgconfig`, `${folder}/cmake`]);
  const names = [
    ...libraries.flatMap(namesIn).filter((file) => /^lib.*\.(so|a)$/.test(file)),
    ...(kind === 'package' ? [...packages, '/usr/include'].flatMap(namesIn) : []),
  ];
  return names.some((file) => plain(file) === plain(name));
}
