import { UsageError } from './errors.js';

/** Orders the versions of systems, such as `10.15` and `2.17`. They are not semantic versions: any number of parts occurs. */
export function compareVersions(left: string, right: string): number {
  if (left === right) return 0;
  const a = left.split('.');
  const b = right.split('.');
  for (let index = 0; index < a.length || index < b.length; index++) {
    const difference = Number(a[index] ?? 0) - Number(b[index] ?? 0);
    if (difference !== 0) return difference;
  }
  return 0;
}

export function isOlder(version: string, than: string): boolean {
  return compareVersions(version, than) < 0;
}

export function isVersion(text: string): boolean {
  return /^\d+(\.\d+){0,2}$/.test(text);
}

export function checkMinOs(version: string | undefined): void {
  if (version === undefined || isVersion(version)) return;
  throw new UsageError(`--min-os ${version} is not a version. Give one such as 11.0 or 2.28.`);
}
