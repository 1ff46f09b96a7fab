import { basename } from 'node:path';
import { launchKeyFaults } from '../../bundle/binaries.js';
import type { CodeSlice } from '../../formats/macho/model.js';
import { canonicalArch } from '../../support/architectures/canonical.js';
import { UsageError, XbinError } from '../../support/errors.js';
import { FaultsError } from '../../support/fault.js';
import { type Dictionary, readPlist } from '../../support/text/plist.js';
import { compareVersions, isVersion } from '../../support/versions.js';
import type { AppOptions } from '../options.js';

export interface AppProgram {
  path: string;
  slices: readonly CodeSlice[];
  /** As on iOS: no Contents folder. */
  flat: boolean;
  /** Of an app, a framework, or any other bundle. */
  packageType: 'APPL' | 'FMWK' | 'BNDL';
}

/** What Xcode, CMake and Meson fill in when they process a template. */
const PLACEHOLDER = /\$\([\w:]+\)|\$\{[\w:]+\}|@[A-Z_]+@/;
const DEVICE_PLATFORMS: Record<string, string> = { ios: 'iPhoneOS', 'ios-simulator': 'iPhoneSimulator' };

/** The Info.plist: what every app needs, then the user's keys, then the options. */
export function buildInfo(
  appName: string,
  program: AppProgram,
  options: AppOptions,
  warn: (message: string) => void,
): Dictionary & { CFBundleExecutable: string } {
  const archs = program.slices.map(({ arch }) => arch);
  const own = options.infoPlist === undefined ? {} : ownKeys(options.infoPlist, warn);
  const chosen = { ...own, ...optionKeys(options, archs) };
  const minimum = minimumKeys(program);
  const info: Dictionary = {
    CFBundleExecutable: program.packageType === 'FMWK' ? appName : basename(program.path),
    CFBundleIdentifier: `local.${appName.replace(/[^A-Za-z0-9.-]/g, '-')}`,
    CFBundleInfoDictionaryVersion: '6.0',
    CFBundleName: appName,
    CFBundlePackageType: program.packageType,
    CFBundleShortVersionString: '1.0',
    CFBundleVersion: chosen.CFBundleShortVersionString ?? '1.0',
    ...platformKeys(program),
    // A list by architecture would override the user's own minimum.
    ...('LSMinimumSystemVersion' in own ? {} : minimum),
    ...chosen,
  };
  const { CFBundleExecutable } = info;
  if (typeof CFBundleExecutable !== 'string' || !/^(?!\.\.?$)[^/]+$/.test(CFBundleExecutable))
    throw new XbinError(`${options.infoPlist}: its CFBundleExecutable is no file name. Correct it, or leave it out.`);
  const faults = launchKeyFaults({ base: '', info }, archs);
  if (faults.length > 0) throw new FaultsError(faults, 'nothing was written');

  if (!('CFBundleIdentifier' in chosen))
    warn(
      `The ${program.packageType === 'APPL' ? 'app' : 'bundle'}'s identifier is ${info.CFBundleIdentifier}. Give it one of your own before you ship it.`,
    );
  for (const [key, needed] of Object.entries(minimum)) {
    const stated = own[key];
    if (typeof stated !== 'string' || typeof needed !== 'string' || !isVersion(stated)) continue;
    if (compareVersions(stated, needed) < 0)
      warn(`${options.infoPlist}: ${key} is ${stated}, and the program needs ${needed}. Correct it, or leave it out.`);
  }
  return { ...info, CFBundleExecutable };
}

function ownKeys(path: string, warn: (message: string) => void): Dictionary {
  const entries = Object.entries(readPlist(path));
  const unfilled = entries.filter(([, value]) => typeof value === 'string' && PLACEHOLDER.test(value));
  if (unfilled.length > 0) {
    const keys = unfilled.map(([key]) => key).join(', ');
    warn(`${path}: left out what still holds a build variable: ${keys}. Write the values in.`);
  }
  // CMake's template leaves these empty when the project does not set them.
  const blank = entries.filter(([key, value]) => key.startsWith('CFBundle') && value === '');
  return Object.fromEntries(entries.filter((entry) => !unfilled.includes(entry) && !blank.includes(entry)));
}

function optionKeys(options: AppOptions, archs: readonly string[]): Dictionary {
  const { name, identifier, version, requireNative, archPriority } = options;
  if (identifier !== undefined && !/^[A-Za-z0-9-]+(\.[A-Za-z0-9-]+)*$/.test(identifier)) {
    throw new UsageError(
      `"${identifier}" cannot be an app's identifier. Use letters, digits, hyphens and dots, as in org.example.viewer.`,
    );
  }
  if (name === '' || version === '') throw new UsageError("An app's name or version cannot be empty. Leave it out.");
  const known = [...new Set([...archs, 'arm64', 'arm64e', 'x86_64', 'i386'])];
  const keys = {
    CFBundleName: name,
    CFBundleIdentifier: identifier,
    CFBundleShortVersionString: version,
    LSRequiresNativeExecution: requireNative,
    LSArchitecturePriority: archPriority?.map((arch) => canonicalArch(arch, known)),
  };
  return Object.fromEntries(
    Object.entries(keys).flatMap(([key, value]) => (value === undefined ? [] : [[key, value]])),
  );
}

function platformKeys({ slices, flat, packageType }: AppProgram): Dictionary {
  if (!flat) return packageType === 'APPL' ? { NSHighResolutionCapable: true } : {};
  const platform = DEVICE_PLATFORMS[slices[0]?.macho.builds[0]?.platform ?? ''];
  return platform === undefined ? {} : { CFBundleSupportedPlatforms: [platform] };
}

function minimumKeys({ slices, flat }: AppProgram): Dictionary {
  const byArch = slices.flatMap(({ arch, macho }) =>
    macho.builds.slice(0, 1).map(({ minOs }) => [arch, minOs] as const),
  );
  const [oldest, ...others] = [...new Set(byArch.map(([, minOs]) => minOs))].sort(compareVersions);
  if (oldest === undefined) return {};
  if (flat) return { MinimumOSVersion: oldest };
  return {
    LSMinimumSystemVersion: oldest,
    ...(others.length > 0 ? { LSMinimumSystemVersionByArchitecture: Object.fromEntries(byArch) } : {}),
  };
}
