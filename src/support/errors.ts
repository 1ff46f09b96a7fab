/** A fault in the user's input or machine. The message names the file, the cause and the way out. */
export class XbinError extends Error {
  override readonly name: string = 'XbinError';
  readonly exitCode: number = 1;
}

/** The command line or the options are wrong, whatever the files hold. */
export class UsageError extends XbinError {
  override readonly exitCode: number = 2;
}

/** By name, because each bundled command has its own copy of the class. */
export function isXbinError(error: unknown): error is XbinError {
  return error instanceof Error && error.name === 'XbinError';
}

/** `ENOENT` and the like, for an error that came from the operating system. */
export function systemErrorCode(error: unknown): string | undefined {
  return error instanceof Error && 'syscall' in error && 'code' in error ? String(error.code) : undefined;
}

const SYSTEM_ERRORS: Record<string, string> = {
  ENOENT: 'no such file or folder. Check the path.',
  EACCES: 'permission denied. Check the permissions of it and of its folder.',
  EPERM: 'the operation is not permitted. Check its owner and its permissions.',
  EROFS: 'the file system is read-only. Work on a copy elsewhere.',
  ENOSPC: 'the disk is full. Free some space and run again.',
  EDQUOT: 'the disk quota is used up. Free some space and run again.',
  EFBIG: 'the file is larger than this file system or process allows. Write it elsewhere.',
  EISDIR: 'it is a folder, where a file is needed. Check the path.',
  ENOTDIR: 'a part of the path is a file, where a folder is needed. Check the path.',
  EEXIST: 'something of that name is in the way. Move it, or choose another name.',
  ELOOP: 'its symbolic links form a loop. Repair them.',
  ENAMETOOLONG: 'the name is too long for the file system. Choose a shorter one.',
};

/** Words an operating system error for the user; any other error comes back as it is. */
export function explainSystemError(error: unknown, path?: string): unknown {
  const code = systemErrorCode(error);
  if (code === undefined || !(error instanceof Error)) return error;
  const subject = path ?? ('path' in error ? String(error.path) : undefined);
  const cause = SYSTEM_ERRORS[code] ?? error.message;
  return new XbinError(subject === undefined ? cause : `${subject}: ${cause}`, { cause: error });
}

/** Errors from an open descriptor carry no path, so `path` supplies it. */
export function naming<T>(path: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw explainSystemError(error, error instanceof Error && 'path' in error ? undefined : path);
  }
}

/** What `read` gives, or nothing if the system refuses: the path is gone, closed, or no path at all. */
export function unlessAbsent<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (systemErrorCode(error) === undefined) throw error;
    return undefined;
  }
}
