import { closeSync, rmSync, unlinkSync, writeFileSync, writeSync } from 'node:fs';
import { basename, join } from 'node:path';
import { openSync } from '../../support/files/read.js';
import { makeWorkFolder } from '../../support/files/work-folder.js';
import { runTool } from '../../support/process/run.js';

export interface ToolInput {
  /** It is in no argument list, no environment and no message. */
  password?: string;
  /** To lie in the tool's working folder, by name. */
  files?: Record<string, Buffer | undefined>;
}

/** Runs a signing tool in a private folder. `args` is told the file that holds the password, if there is one. */
export function runSigningTool(
  program: string,
  subject: string,
  args: (passwordFile?: string) => string[],
  { password, files = {} }: ToolInput = {},
): void {
  const cwd = makeWorkFolder('xbin-sign');
  let secret: Secret | undefined;
  try {
    for (const [name, content] of Object.entries(files)) if (content) writeFileSync(join(cwd, name), content);
    if (password !== undefined) secret = openSecret(join(cwd, 'password'), password);
    const hint = password === '' ? '\nIf the certificate file has a password, put it in XBIN_P12_PASSWORD.' : '';
    const failure = (output: string): string =>
      `${subject}: ${basename(program)} could not sign it; nothing was changed\n${password ? output.replaceAll(password, '***') : output}${hint}`;
    runTool(program, args(secret?.path), failure, {
      cwd,
      without: /^XBIN_P12_PASSWORD$/,
      stdio: [secret?.descriptor ?? 'ignore', 'pipe', 'pipe'],
    });
  } finally {
    if (secret) closeSync(secret.descriptor);
    rmSync(cwd, { recursive: true, force: true });
  }
}

interface Secret {
  descriptor: number;
  /** The name by which a child that has `descriptor` as its input can open it. */
  path: string;
}

/** The file loses its name before it is written, so a killed run leaves nothing. Windows has no /dev/stdin for that. */
function openSecret(path: string, text: string): Secret {
  const descriptor = openSync(path, 'wx+', 0o600);
  const isNameless = process.platform !== 'win32';
  if (isNameless) unlinkSync(path);
  writeSync(descriptor, `${text}\n`, 0);
  return { descriptor, path: isNameless ? '/dev/stdin' : path };
}
