import type { Observer } from '../../project/model.js';
import { lastLine } from '../../project/steps/process.js';
import { columns } from '../../support/text/words.js';
import { isLive, paint, printProgress } from './output.js';

const REDRAW_MILLISECONDS = 200;

interface Row {
  step: string;
  log?: string;
  started?: number;
  ended?: number;
}

/** On a terminal, a line for each slice that is kept up to date. Elsewhere, a line for each step. */
export class BuildProgress implements Observer {
  private readonly rows = new Map<string, Row>();
  private readonly isLive = isLive();
  private readonly notes = new Set<string>();
  private timer?: NodeJS.Timeout;
  private drawnLines = 0;

  start({ system, others, target, compiler, archs }: Parameters<Observer['start']>[0]): void {
    const choice = others.length > 0 ? ` (--system can choose ${others.join(' or ')})` : '';
    printProgress(`Building for ${target} with ${system}${choice}\nCompiler: ${compiler}`);
    for (const arch of archs) this.rows.set(arch, { step: 'waiting' });
    if (this.isLive) this.timer = setInterval(() => this.draw(), REDRAW_MILLISECONDS);
  }

  step(arch: string, step: string, log?: string): void {
    const earlier = this.rows.get(arch);
    const now = Date.now();
    this.rows.set(arch, { step, log, started: earlier?.started ?? now, ended: step === 'done' ? now : undefined });
    if (this.isLive) this.draw();
    else if (earlier?.step !== step) printProgress(`${arch}: ${step}`);
  }

  note(text: string): void {
    if (this.notes.has(text)) return;
    this.notes.add(text);
    // The rows are drawn anew below it.
    if (this.drawnLines > 0) process.stderr.write(`\r\x1b[${this.drawnLines}A\x1b[J`);
    this.drawnLines = 0;
    printProgress(`note: ${text}`);
  }

  stop(): void {
    clearInterval(this.timer);
  }

  private draw(): void {
    const rows = [...this.rows].map(([arch, { step, log, started, ended }]) => [
      arch,
      step.padEnd('configure'.length),
      started === undefined ? '' : `${Math.round(((ended ?? Date.now()) - started) / 1000)}s`,
      log === undefined ? '' : narrow(lastLine(log)),
    ]);
    // A line that wrapped would be left behind by the next drawing.
    const width = (process.stderr.columns || 80) - 1;
    const lines = columns(rows).map((line, index) =>
      rows[index]?.[1]?.startsWith('done') ? paint(line, 'green', process.stderr) : line.slice(0, width),
    );
    const up = this.drawnLines > 0 ? `\r\x1b[${this.drawnLines}A` : '';
    process.stderr.write(up + lines.map((line) => `${line}\x1b[K\n`).join(''));
    this.drawnLines = lines.length;
  }
}

/** In characters that are one column wide. */
function narrow(text: string): string {
  return text.replace(/[^ -~\u00a1-\u02ff]+/g, ' ');
}
