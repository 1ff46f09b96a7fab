import { findProgram } from '../../support/process/find.js';
import { ask } from '../../support/process/versions.js';
import { isOlder } from '../../support/versions.js';
import type { FindCompiler, Refusal, RequestedSlice, SliceToolchain, Tool } from '../model.js';
import { sdkFault, sdkName } from '../sysroots/apple.js';
import { systemName } from '../targets/known-slices.js';
import { appleCompilers } from './apple.js';

export const findXcode: FindCompiler = (request) => {
  const xcrun = findProgram('xcrun');
  if (!xcrun) return { cause: 'xcrun is not on PATH', remedy: 'On a Mac, run: xcode-select --install' };

  const clang = ask(xcrun, ['--sdk', 'macosx', '--find', 'clang']);
  const version = clang && /version (\d[\d.]*)/.exec(ask(clang, ['--version']) ?? '')?.[1];
  if (!clang || !version) {
    const remedy = 'Run: xcode-select --install (or, after an update of Xcode: sudo xcodebuild -license)';
    return { cause: 'xcrun finds no working clang', remedy };
  }
  const slices: SliceToolchain[] = [];
  for (const slice of request.slices) {
    const sdk = slice.sysroot ?? findSdk(xcrun, slice);
    if (typeof sdk !== 'string') return sdk;
    slices.push({ ...slice, sysroot: sdk, tools: { ...appleCompilers(clang, slice, sdk), ...binutils(xcrun) } });
  }
  return { path: clang, version, slices };
};

function findSdk(xcrun: string, slice: RequestedSlice): string | Refusal {
  const query = (flag: string): string | undefined => ask(xcrun, ['--sdk', sdkName(slice).toLowerCase(), flag]);
  const sdk = query('--show-sdk-path');
  if (!sdk) {
    const remedy = 'Install the whole of Xcode, and run: sudo xcode-select --switch /Applications/Xcode.app';
    return { cause: `xcrun finds no ${systemName(slice)} SDK`, remedy };
  }
  const version = slice.name === 'macos-arm64' && query('--show-sdk-version');
  if (version && isOlder(version, '11.0')) {
    return { cause: `its SDK is ${version}, which has no arm64`, remedy: 'Install Xcode 12.2 or later.' };
  }
  // Newer SDKs have dropped the 32-bit slices.
  return (slice.os === 'ios' && sdkFault(sdk, slice)) || sdk;
}

function binutils(xcrun: string): Record<'ar' | 'ranlib' | 'install_name_tool' | 'ld' | 'nm' | 'strip', Tool> {
  const tool = (name: string): Tool => {
    const path = ask(xcrun, ['--sdk', 'macosx', '--find', name]);
    return { command: path ? [path] : [xcrun, '--sdk', 'macosx', name] };
  };
  return {
    ar: tool('ar'),
    ranlib: tool('ranlib'),
    install_name_tool: tool('install_name_tool'),
    ld: tool('ld'),
    nm: tool('nm'),
    strip: tool('strip'),
  };
}
