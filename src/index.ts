import { deps as readDependencies } from './bundle/deps.js';
import { fixup as fixupBundle } from './bundle/fixup.js';
import { inspect as inspectPaths } from './bundle/inspect.js';
import { verify as verifyBundle } from './bundle/verify.js';
import { app as assembleApp } from './package/app/assemble.js';
import type { PackageOptions } from './package/options.js';
import { createPackage, type PackageResult } from './package/package.js';
import { sign as signPath } from './signing/sign.js';
import { explainSystemError } from './support/errors.js';
import { type MergeOptions, type MergeResult, merge as mergeInputs } from './universal/merge.js';
import { thin as thinPath } from './universal/thin.js';

export type { Dependency, DependencyGraph, DependencyRoot } from './bundle/deps.js';
export type { FixupResult } from './bundle/fixup.js';
export type { Inspection } from './bundle/inspect.js';
export type { FixupOptions, SearchOptions, VerifyOptions } from './bundle/options.js';
export type { VerifyResult } from './bundle/verify.js';
export type { AppResult } from './package/app/assemble.js';
export type { AppOptions } from './package/options.js';
export type { SignOptions, SignResult } from './signing/sign.js';
export { XbinError } from './support/errors.js';
export { type Fault, FaultsError } from './support/fault.js';
export type { ThinOptions, ThinResult } from './universal/thin.js';
export type { MergeOptions, MergeResult, PackageOptions, PackageResult };

/** Callers get an XbinError for a missing file or a full disk too, as the command line does. */
function explained<A extends unknown[], R>(action: (...args: A) => Promise<R>): (...args: A) => Promise<R> {
  return (...args) => action(...args).catch((error: unknown) => Promise.reject(explainSystemError(error)));
}

export const fixup = explained(fixupBundle);
export const verify = explained(verifyBundle);
export const deps = explained(readDependencies);
export const inspect = explained(inspectPaths);
export const sign = explained(signPath);
export const thin = explained(thinPath);
export const merge: (inputs: readonly string[], out: string, options?: MergeOptions) => Promise<MergeResult> =
  explained(mergeInputs);
export const app = explained(assembleApp);
export const pack: (path: string, out: string, options?: PackageOptions) => Promise<PackageResult> =
  explained(createPackage);
