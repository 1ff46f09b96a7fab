import { posix } from 'node:path';

/** Apple's libraries live in the shared cache and not on disk, so only their names identify them. */
export function isAppleSystemPath(path: string): boolean {
  return path.startsWith('/') && /^\/(usr\/lib|System(?!\/Volumes\/Data))(\/|$)/.test(posix.normalize(path));
}

/** The C library and the loader only work as the running system's own. */
export function isAppleCoreLibrary(name: string): boolean {
  return /^\/usr\/lib\/(libSystem\.|system\/|dyld$)/.test(name);
}

/** `Foo.framework/Versions/A/Foo` for a framework's binary, and the file's name for any other library. */
export function libraryFileName(name: string): string {
  return (
    /(?:^|\/)(([^/]+)\.framework\/(?:Versions\/[^/]+\/)?\2(?:_debug|_profile)?)$/.exec(name)?.[1] ??
    posix.basename(name)
  );
}
