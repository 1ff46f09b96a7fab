import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Refusal } from '../model.js';
import { systemName } from '../targets/known-slices.js';
import type { Slice } from '../targets/target.js';

/** The name that Apple gives the slice's SDK. */
export function sdkName({ os, abi }: Slice): string {
  if (os === 'macos') return 'MacOSX';
  return abi === 'simulator' ? 'iPhoneSimulator' : 'iPhoneOS';
}

export function sdkFault(sdk: string, slice: Slice): Refusal | undefined {
  const kind = `${slice.os === 'ios' ? 'an' : 'a'} ${systemName(slice)} SDK`;
  const stub = 'usr/lib/libSystem.tbd';
  // SDKs from before Xcode 7 hold libraries in place of text stubs.
  const library = existsSync(join(sdk, 'usr/lib/libSystem.dylib')) ? [] : [stub];
  const missing = ['usr/include/stdio.h', ...library].find((path) => !existsSync(join(sdk, path)));
  const remedy = `Give --sysroot the folder of ${kind} that has ${slice.arch}, such as ${sdkName(slice)}.sdk.`;
  if (missing) return { cause: `not ${kind}, as it has no ${missing}`, remedy };

  const offered = existsSync(join(sdk, stub)) ? stubTargets(readFileSync(join(sdk, stub), 'utf8')) : [];
  // Linkers let an arm64 program use the stub of arm64e, which is all that some SDKs list.
  const wanted = new RegExp(`^${slice.arch}e?-${slice.os}${slice.abi ? '-simulator' : ''}$`);
  if (offered.length === 0 || offered.some((target) => wanted.test(target))) return undefined;
  return { cause: `this SDK cannot link for ${slice.name}; it serves ${offered.join(', ')}`, remedy };
}

/** `arm64-macos` and the like, from a text stub of version 4 or of an earlier one. */
function stubTargets(stub: string): string[] {
  const list = (key: string): string[] =>
    new RegExp(`^${key}:\\s*\\[([^\\]]*)`, 'm').exec(stub)?.[1]?.match(/[\w-]+/g) ?? [];
  const platform = /^platform:\s*(\w+)/m.exec(stub)?.[1]?.replace(/^(macosx|zippered)$/, 'macos');
  if (!platform) return list('targets');
  const isSimulator = (arch: string): boolean => platform === 'ios' && !arch.startsWith('arm');
  return list('archs').map((arch) => `${arch}-${platform}${isSimulator(arch) ? '-simulator' : ''}`);
}

/** In Apple's SDKs these are links to libSystem, which every program gets anyway. A minimal SDK lacks them. */
export function absentAliases(sdk: string): string[] {
  const has = (name: string): boolean =>
    ['tbd', 'dylib'].some((it) => existsSync(join(sdk, `usr/lib/lib${name}.${it}`)));
  return ['c', 'm', 'dl', 'pthread'].filter((name) => !has(name)).map((name) => `-l${name}`);
}
