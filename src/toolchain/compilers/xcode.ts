import { findProgram } from '../../support/programs.js';
import type { FindCompiler, Tool } from '../model.js';
import { ask } from '../programs.js';
import { isOlder } from '../target.js';
import { appleClang } from './apple.js';

export const findXcode: FindCompiler = (target, sysroot) => {
  const xcrun = findProgram('xcrun');
  if (!xcrun) return { cause: 'xcrun is not on PATH', remedy: 'On a Mac, run: xcode-select --install' };

  const query = (...args: string[]): string | undefined => ask(xcrun, ['--sdk', 'macosx', ...args]);
  const clang = query('--find', 'clang');
  const sdk = sysroot ?? query('--show-sdk-path');
  const version = clang && /version (\d[\d.]*)/.exec(ask(clang, ['--version']) ?? '')?.[1];
  if (!clang || !sdk || !version) {
    const remedy = 'Run: xcode-select --install (or, after an update of Xcode: sudo xcodebuild -license)';
    return { cause: 'xcrun finds no working clang and macOS SDK', remedy };
  }
  const sdkVersion = sysroot ? undefined : query('--show-sdk-version');
  if (sdkVersion && isOlder(sdkVersion, '11.0') && target.slices.some(({ arch }) => arch === 'arm64')) {
    return { cause: `its SDK is ${sdkVersion}, which has no arm64`, remedy: 'Install Xcode 12.2 or later.' };
  }

  const tool = (name: string): Tool => {
    const path = query('--find', name);
    return { command: path ? [path] : [xcrun, '--sdk', 'macosx', name] };
  };
  const binutils = {
    ar: tool('ar'),
    ranlib: tool('ranlib'),
    install_name_tool: tool('install_name_tool'),
    ld: tool('ld'),
    nm: tool('nm'),
    strip: tool('strip'),
  };
  return {
    path: clang,
    version,
    sysroot: sdk,
    tools: (slice) => ({
      cc: appleClang([clang], slice, sdk),
      'c++': appleClang([clang, '--driver-mode=g++'], slice, sdk),
      ...binutils,
    }),
  };
};
