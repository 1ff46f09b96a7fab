import type { SliceToolchain } from '../../toolchain/model.js';
import type { Project, SliceFolders, Step } from '../model.js';
import { cannotRunHint } from './cannot-run.js';
import { compileErrorHint, isCompileError } from './compile-error.js';
import { missingHint } from './missing.js';
import { missingProgramHint } from './missing-program.js';

export interface FailedStep {
  output: string;
  step: Step;
  slice: SliceToolchain;
  project: Project;
  folders: SliceFolders;
}

/** The one piece of advice that fits a failure, if any does. */
export function hintFor(failed: FailedStep): string | undefined {
  // xbin's own errors give the way out.
  if (/xbin: error: |cannot\s+run\s+on\s+this\s+machine/.test(failed.output)) return undefined;
  const { output, slice, project, folders } = failed;
  return (
    closedPrefixHint(failed) ??
    cannotRunHint(output, slice, project.system.isMakeBased, [folders.copy, folders.build]) ??
    missingHint(output, slice) ??
    missingProgramHint(output) ??
    compileErrorHint(output) ??
    otherSystemHint(failed)
  );
}

function closedPrefixHint({ output, step, project }: FailedStep): string | undefined {
  // CMake passes over the folder that it could not make, and complains of the file.
  const cmakeError = (step === 'install' && /CMake Error[\s\S]*/.exec(output)?.[0]) || '';
  const namesPrefix = cmakeError.split(/[\s'"]+/).some((word) => word.startsWith(`${project.prefix}/`));
  if (!namesPrefix && !/Read-only file system/i.test(output)) return undefined;
  return (
    `The project writes outside its DESTDIR, and xbin keeps ${project.prefix} and the system's folders read-only. ` +
    'Put DESTDIR before that path, or turn that part of the install off after --.'
  );
}

function otherSystemHint({ output, project: { others } }: FailedStep): string | undefined {
  // Another system would compile the same source, and would not take a mistyped argument either.
  if (others.length === 0 || isCompileError(output) || /Unknown (options?:|argument)|unrecognized option:/.test(output))
    return undefined;
  return `The project has another build system, which may work: try ${others.map((name) => `--system ${name}`).join(' or ')}.`;
}
