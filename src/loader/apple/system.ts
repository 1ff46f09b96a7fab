import { posix } from 'node:path';
import { CPU_TYPE_ARM64 } from '../../formats/macho/cpu.js';
import type { MachO } from '../../formats/macho/model.js';
import { compareVersions } from '../../support/versions.js';

/** Apple's libraries live in the shared cache and not on disk, so only their names identify them. */
export function isAppleSystemPath(path: string): boolean {
  return path.startsWith('/') && /^\/(usr\/lib|System(?!\/Volumes\/Data))(\/|$)/.test(posix.normalize(path));
}

/** The C library and the loader only work as the running system's own. */
export function isAppleCoreLibrary(name: string): boolean {
  return /^\/usr\/lib\/(libSystem\.|system\/|dyld$)/.test(name);
}

/** A tree staged with `--prefix=/usr` has libraries of its own under such names. Not under these, which are Apple's. */
export function mayBeOwnLibrary(name: string): boolean {
  return !isAppleCoreLibrary(name) && !name.startsWith('/usr/lib/swift/');
}

type FirstVersions = Record<string, string>;

const SWIFT_CORE: FirstVersions = { macos: '10.14.4', ios: '12.2', tvos: '12.2', watchos: '5.2' };
/** Xcode has copies of these for programs that also run on systems from before they came. */
const LATER_SWIFT_LIBRARIES: Record<string, FirstVersions> = {
  'libswift_Concurrency.dylib': { macos: '12', ios: '15', maccatalyst: '15', tvos: '15', watchos: '8' },
  'libswiftCompatibilitySpan.dylib': Object.fromEntries(
    ['macos', 'ios', 'maccatalyst', 'tvos', 'watchos', 'visionos'].map((platform) => [platform, '26']),
  ),
};

/** Whether /usr/lib/swift has `file` on the oldest system that can load all of `users`. */
export function systemHasSwiftLibrary(file: string, users: readonly MachO[]): boolean {
  if (!file.startsWith('libswift')) return false;
  return users.some((user) => {
    const platform = user.builds[0]?.platform.replace(/-simulator$/, '') ?? '';
    const first = (LATER_SWIFT_LIBRARIES[file] ?? SWIFT_CORE)[platform];
    return first === undefined || compareVersions(oldestSystem(user, user.builds[0]?.minOs), first) >= 0;
  });
}

/** No Mac with Apple silicon runs anything before macOS 11, whatever minimum is asked for. */
export function oldestSystem({ cputype, builds }: MachO, stated = '0'): string {
  const isArmMac = cputype === CPU_TYPE_ARM64 && builds[0]?.platform === 'macos';
  return isArmMac && compareVersions(stated, '11.0') < 0 ? '11.0' : stated;
}

/** `Foo.framework/Versions/A/Foo` for a framework's binary, and the file's name for any other library. */
export function libraryFileName(name: string): string {
  return (
    /(?:^|\/)(([^/]+)\.framework\/(?:Versions\/[^/]+\/)?\2(?:_debug|_profile)?)$/.exec(name)?.[1] ??
    posix.basename(name)
  );
}
