import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describeFile } from '../../bundle/binaries.js';
import { makeWorkFolder } from '../../support/files/work-folder.js';
import { runSync } from '../../support/process/run.js';
import { lastLines } from '../../support/text/words.js';
import type { SliceToolchain, Toolchain } from '../model.js';
import { wrapperPath } from '../render/paths.js';
import { findRunner } from '../runners/find-runner.js';
import { writeToolchain } from '../write.js';

export interface Trial {
  slice: string;
  step: string;
  outcome: 'ok' | 'failed' | 'skipped';
  /** The end of the tool's output, or the reason for skipping. */
  detail?: string;
}

const SHOWN_LINES = 12;

const SOURCES = [
  { language: 'C', tool: 'cc', file: 'c.c', text: '#include <stdio.h>\nint main(void) { return puts("xbin") < 0; }\n' },
  {
    language: 'C++',
    tool: 'c++',
    file: 'cxx.cpp',
    text: '#include <string>\nint main() { try { throw std::string(); } catch (std::string &s) { return s.size(); } }\n',
  },
] as const;
type Source = (typeof SOURCES)[number];

/** Links a C and a C++ program for each slice through the real wrappers, and runs them where it can. */
export function tryToolchain(toolchain: Toolchain, announce: (step: string) => void): Trial[] {
  const folder = makeWorkFolder('xbin-doctor');
  try {
    writeToolchain(toolchain, folder);
    return toolchain.slices.flatMap((slice) =>
      SOURCES.flatMap((source) => {
        announce(`${source.language} for ${slice.name}`);
        return trySource(toolchain, slice, source, folder);
      }),
    );
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

function trySource(toolchain: Toolchain, slice: SliceToolchain, source: Source, folder: string): Trial[] {
  const trial = (verb: string, outcome: Trial['outcome'], detail?: string): Trial => ({
    slice: slice.name,
    step: `${verb} ${source.language}`,
    outcome,
    detail,
  });
  const attempt = (verb: string, tool: string, args: string[]): Trial => {
    const { failed, output } = runSync(wrapperPath(folder, slice, tool), args, { cwd: folder });
    return failed ? trial(verb, 'failed', lastLines(output, SHOWN_LINES)) : trial(verb, 'ok');
  };
  const absent = slice.tools[source.tool].message;
  if (absent) return [trial('link', 'skipped', absent)];
  writeFileSync(join(folder, source.file), source.text);
  if (slice.archivesOnly) return [attempt('compile', source.tool, ['-c', source.file])];

  const program = join(folder, `program${slice.os === 'windows' ? '.exe' : ''}`);
  const output = slice.abi === 'msvc' ? ['/EHsc', `/Fe${program}`] : ['-o', program];
  const link = attempt('link', source.tool, [source.file, ...output]);
  if (link.outcome !== 'ok') return [link];
  const arch = describeFile(program)?.slices[0]?.arch;
  if (arch !== slice.arch) return [trial('link', 'failed', `the program is for ${arch ?? 'no known system'}`)];

  const runner = findRunner(slice, toolchain.static, []);
  if ('cause' in runner) return [link, trial('run', 'skipped', `${runner.cause}. ${runner.remedy}`)];
  return [link, attempt('run', 'run', [program])];
}
