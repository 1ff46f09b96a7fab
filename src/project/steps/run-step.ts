import { existsSync, mkdirSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { XbinError } from '../../support/errors.js';
import { isFolder } from '../../support/files/paths.js';
import { isWithin } from '../../support/files/tree.js';
import { findProgram } from '../../support/process/find.js';
import { NOWHERE } from '../../universal/prefix/relocate.js';
import { hintFor } from '../advice/hint.js';
import type { Project, SliceBuild, SliceFolders } from '../model.js';
import { confinement } from './confine.js';
import { StepFailure } from './failure.js';
import { availabilityWarnings, nativeWarnings, notesIn, ownMessages } from './messages.js';
import { type Invocation, logText, runLogged } from './process.js';

const SHOWN_LINES = 30;
const NOTE_MILLISECONDS = 250;
const ERROR_LINE = /\berror( [A-Z]+\d+)?:|^CMake Error|\bERROR:|Exec format error/;
/** Launchers and runners write there, even if that is below /opt or /usr. */
const CACHE_VARIABLES = ['CCACHE_DIR', 'SCCACHE_DIR', 'WINEPREFIX', 'XDG_CACHE_HOME', 'CARGO_HOME', 'TMPDIR'];
const PACKAGES: Record<string, string> = { autoreconf: 'autoconf, automake and libtool' };

/** Runs the programs of one slice's build, and keeps what they have to tell the user. */
export class StepRunner {
  readonly warnings: string[] = [];
  /** The build tool's last call, which a later build repeats to learn whether anything is out of date. */
  lastBuild?: Invocation;

  constructor(
    private readonly project: Project,
    private readonly slice: SliceBuild['slice'],
    private readonly folders: SliceFolders,
    private readonly signal: AbortSignal,
  ) {}

  readonly run: SliceBuild['run'] = async (step, command, variables) => {
    const { observer, prefix } = this.project;
    const { top, copy } = this.folders;
    const [program = ''] = command;
    if (basename(program) === program && !findProgram(program))
      throw new XbinError(`The project needs ${program}, which is not on PATH. Install ${PACKAGES[program] ?? 'it'}.`);
    const log = join(top, `${step}.log`);
    const notes = join(top, 'notes');
    const guard = step === 'build' || step === 'install' ? confinement(prefix, this.writable()) : [];
    // A prefix of the user's may close the usual folder for temporary files.
    const temporary = guard.length > 0 && prefix !== NOWHERE ? this.temporaryFolder() : {};
    const invocation = { command, guard, cwd: copy, env: { ...temporary, XBIN_NOTES: notes, ...variables }, log };
    if (step === 'build') this.lastBuild = invocation;

    rmSync(notes, { force: true });
    const running = runLogged(invocation, this.signal);
    observer.step(this.slice.arch, step, log);
    const tell = (): void => notesIn(notes).forEach(observer.note, observer);
    const timer = setInterval(tell, NOTE_MILLISECONDS);
    const ending = await running.finally(() => clearInterval(timer));
    const output = this.withOwnPaths(logText(log));
    tell();
    ownMessages(output, 'note').forEach(observer.note, observer);
    if (ending === undefined) {
      this.warnings.push(...ownMessages(output, 'warning'), ...availabilityWarnings(output, this.slice.minOs));
      // A configure step only tries the flag.
      if (step !== 'configure') this.warnings.push(...nativeWarnings(notes));
      return log;
    }
    const logs = [log, ...(step === 'configure' ? [join(copy, 'config.log')].filter(existsSync) : [])];
    const hint = hintFor({ output, step, slice: this.slice, project: this.project, folders: this.folders });
    const message =
      `the ${this.slice.arch} slice failed in its ${step} step: ${basename(program)} ${ending}\n\n` +
      `${excerpt(output)}\n\nThe rest is in ${logs.join(' and ')}${hint ? `\n${hint}` : ''}`;
    throw new StepFailure(message, output);
  };

  private writable(): string[] {
    const zigCache = this.slice.tools.ld?.link?.zigCache;
    const { folders, prefix } = this.project;
    const caches = CACHE_VARIABLES.flatMap((name) => process.env[name] || []).filter(
      (it) => isFolder(it) && !isWithin(prefix, it),
    );
    return [...caches, folders.work, ...(zigCache ? [zigCache] : [])];
  }

  private temporaryFolder(): Record<string, string> {
    const TMPDIR = join(this.folders.top, 'tmp');
    mkdirSync(TMPDIR, { recursive: true });
    return { TMPDIR };
  }

  /** Messages name the user's own files, not their copies. */
  private withOwnPaths(text: string): string {
    const { top, root, copy, original } = this.folders;
    const { source } = this.project.folders;
    return text
      .replaceAll(copy, () => source)
      .replaceAll(`..${copy.slice(top.length)}`, () => source)
      .replaceAll(root, () => original);
  }
}

/** The last lines, after the first error if parallel jobs have pushed that out of them. */
function excerpt(output: string): string {
  const lines = output.split(/[\r\n]/).filter((line) => line.trim() !== '');
  const tail = lines.slice(-SHOWN_LINES);
  const first = tail.some((line) => ERROR_LINE.test(line)) ? undefined : lines.find((line) => ERROR_LINE.test(line));
  return [...(first ? [first, '...'] : []), ...tail].map((line) => `  ${line}`).join('\n');
}
