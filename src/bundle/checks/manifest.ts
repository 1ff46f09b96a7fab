import { join, posix } from 'node:path';
import type { Part, Variable } from '../../formats/manifest.js';
import { copiesIn, DATA, isRuntime, MANIFEST, parseManifest, SETTINGS } from '../../formats/manifest.js';
import type { Image } from '../../loader/graph.js';
import type { Fault } from '../../support/fault.js';
import { readFileSync } from '../../support/files/read.js';
import { below, fileAt, follow } from '../../support/files/tree.js';
import { newerFormat } from '../../support/records/versioned.js';
import { count } from '../../support/text/words.js';
import type { BundleView } from '../model/platform.js';
import type { Trees } from '../model/trees.js';
import { findManifests, revealer } from '../model/trees.js';
import { linesAsRead, listVariables, settingLine, variablesOf } from '../model/variables.js';

const MAX_NAMED = 5;

/** Whether a bundle is faulty without all of the part's files. The headers tell of libraries, and a plugin is optional. */
export function isIndispensable(part: Part): boolean {
  return isRuntime(part) || part.name === DATA || part.name === SETTINGS;
}

export function goneFaults(part: Part, exists: (path: string) => boolean): Fault[] {
  const { name } = part;
  const gone = isIndispensable(part) ? copiesIn(part).flatMap(([path]) => (exists(path) ? [] : path)) : [];
  const [subject, ...others] = gone;
  if (subject === undefined) return [];
  const more = others.length > MAX_NAMED ? [`and ${count(others.length - MAX_NAMED, 'more file')}`] : [];
  const accept = name === SETTINGS ? '' : name === DATA ? ', with its --data' : `, or do without: --no-runtime ${name}`;
  return [
    {
      kind: 'runtime',
      subject,
      archs: [],
      cause: `it was deployed for ${name}, and is gone${others.length > 0 ? ', as are:' : ''}`,
      details: [...others.slice(0, MAX_NAMED), ...more],
      remedy: `Run the fixup that made the bundle again${accept}.`,
    },
  ];
}

/** Checks that what fixups have deployed is still there, and that the variables which they recorded get set. */
export function checkManifests(view: BundleView<Image>, trees: Trees, library: string, faults: Fault[]): void {
  const { layout, tree } = view;
  const reveal = revealer(layout, trees);
  const exists = (path: string): boolean => {
    reveal(path);
    return follow(tree, path)?.exists === true;
  };
  for (const [prefix, file] of findManifests(layout, tree, reveal)) {
    const parts = parseManifest(prefix, readFileSync(file, 'utf8'), faults);
    const gone = parts.flatMap((part) => goneFaults(part, exists));
    faults.push(...(gone.length > 0 ? gone : unsetVariables(view, prefix, parts, library)));
  }
}

function unsetVariables(view: BundleView<Image>, prefix: string, parts: readonly Part[], library: string): Fault[] {
  const { layout, tree, images } = view;
  const fault = (
    subject: string,
    cause: string,
    remedy = 'Run xbin fixup on the bundle, with a C compiler for its target on PATH.',
  ): Fault => ({ kind: 'runtime', subject, archs: [], cause, remedy });
  const loadsLibrary = ({ needs }: Image): boolean => needs.some(({ name }) => posix.basename(name) === library);
  const unset = (variables: readonly Variable[]): string => `nothing sets its variables: ${listVariables(variables)}`;
  const faults = parts
    .filter(({ name }) => name === SETTINGS)
    .flatMap((part) => {
      const variables = variablesOf(parts.filter((each) => each.owners.join() === part.owners.join()));
      const bare = part.programs.filter((path) => images.get(path)?.every(loadsLibrary) === false);
      return [
        ...bare.map((path) => fault(path, `it does not load ${library}, so ${unset(variables)}`)),
        ...[...part.files.keys()].flatMap((path) => {
          const lines = linesAsRead(readFileSync(fileAt(tree, path)?.source ?? join(layout.root, path), 'utf8'));
          const newer = newerFormat(/^version (\d+)/.exec(lines[0] ?? '')?.[1]);
          if (newer) return fault(path, newer, 'Update xbin, or make the bundle anew in an empty folder.');
          const lacking = variables.filter((variable) => !lines.includes(settingLine(variable)));
          return lacking.length > 0
            ? fault(path, `it lacks recorded variables, which nothing sets: ${listVariables(lacking)}`)
            : [];
        }),
      ];
    });
  // Format 2 does not tell which programs need them.
  const unassigned = variablesOf(parts.filter(({ owners }) => owners.length === 0));
  const programs = [...images.values()].flat().filter(({ kind, needs }) => kind === 'executable' && needs.length > 0);
  if (layout.lone === undefined && unassigned.length > 0 && programs.length > 0 && !programs.some(loadsLibrary))
    faults.push(fault(below(prefix, MANIFEST), `no program loads ${library}, so ${unset(unassigned)}`));
  return faults;
}

/** Two programs that share a prefix each have their own file for one place in it. */
export function clashFault(path: string, ...claims: { owners: readonly string[]; source?: string }[]): Fault {
  const files = claims.map(({ owners: [owner], source = 'a file' }) => (owner ? `${source} for ${owner}` : source));
  return {
    kind: 'conflict',
    subject: path,
    archs: [],
    cause: `two different files have to go here: ${files.join(' and ')}`,
    remedy: 'Give both the same file, or each its own place or prefix. If one program is out of date, delete it first.',
  };
}
