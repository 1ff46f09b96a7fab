import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { findPrograms, withVersions } from '../../../support/process/find.js';
import { ask, satisfies } from '../../../support/process/versions.js';
import { FLAG_RULES } from '../../flags/table.js';
import type { RequestedSlice, Tool } from '../../model.js';
import { isApple } from '../../targets/target.js';
import { cxxLibrary, hasSystemCxx } from './cxx-library.js';
import { type ZigHeaders, zigTarget } from './headers.js';
import type { ZigLink } from './link-settings.js';
import type { Zig } from './locate.js';

/** The first to make the stubs for Objective-C's messages, which zig's clang leaves to the linker. */
const OLDEST_LLD = '16';

export function zigLinker(zig: Zig, slice: RequestedSlice, headers: ZigHeaders): Tool {
  const { os, abi, arch, minOs } = slice;
  const target = zigTarget(slice);
  const zigCache = resolve(
    process.env.ZIG_GLOBAL_CACHE_DIR || join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'zig'),
  );
  const cache = join(zigCache, 'xbin', zig.version, target);
  const isElf = os === 'linux' || os === 'freebsd';
  const sdk = os === 'ios' ? [`-L${slice.sysroot}/usr/lib`] : [];
  const link: ZigLink = {
    zig: zig.path,
    target,
    zigCache,
    cache,
    throughCompiler: false,
    dynamicFlags: isElf ? ['-pie', '-lunwind', ...(abi === 'musl' ? ['-dynamic'] : [])] : sdk,
    prefersStatic: abi === 'musl',
    mingw: os === 'windows' ? { cpu: slice.cpuFamily } : undefined,
    // On Windows, types are compared by name.
    cxxLibrary: os === 'windows' || hasSystemCxx(slice) ? undefined : cxxLibrary(slice, headers, cache),
    apple: isApple(slice)
      ? { arch, system: `${slice.cpuFamily}-${os}`, minOs, suffix: abi ? '-simulator' : '' }
      : undefined,
  };
  const script = { script: 'zig/ld', env: zig.env } as const;
  const elfRules = FLAG_RULES[os === 'freebsd' ? 'zigFreebsd' : abi === 'musl' ? 'zigMusl' : 'zigGlibc'];
  if (isElf) return { ...script, command: [zig.path, 'ld.lld'], rules: elfRules, link };

  const own: Tool = {
    ...script,
    command: [zig.path, 'cc', '-O2'],
    rules: os === 'windows' ? FLAG_RULES.zigMingw : FLAG_RULES.zigMachO,
    link: { ...link, throughCompiler: true, cache: join(cache, 'own-linker') },
  };
  const lld = os === 'windows' ? undefined : [...findPrograms(...withVersions('ld64.lld'))].find(isRecentLld);
  return lld ? { ...script, command: [lld], rules: FLAG_RULES.zigLd64Lld, link: { ...link, partial: own } } : own;
}

function isRecentLld(path: string): boolean {
  return satisfies(/LLD (\d+)/.exec(ask(path, ['--version']) ?? '')?.[1] ?? '0', `>=${OLDEST_LLD}`);
}
