import { spawnSync } from 'node:child_process';
import { closeSync, mkdtempSync, openSync, rmSync, unlinkSync, writeFileSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { XbinError } from '../../support/errors.js';
import { indented } from '../../support/text/words.js';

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
  const cwd = mkdtempSync(join(tmpdir(), 'xbin-sign-'));
  let secret: Secret | undefined;
  try {
    for (const [name, content] of Object.entries(files)) if (content) writeFileSync(join(cwd, name), content);
    if (password !== undefined) secret = openSecret(join(cwd, 'password'), password);
    const { status, stdout, stderr, error } = spawnSync(program, args(secret?.path), {
      cwd,
      env: { ...process.env, XBIN_P12_PASSWORD: undefined },
      stdio: [secret?.descriptor ?? 'ignore', 'pipe', 'pipe'],
      encoding: 'utf8',
      maxBuffer: 1 << 26,
    });
    if (status === 0) return;
    const printed = error?.message ?? `${stdout}${stderr}`;
    const output = indented(password ? printed.replaceAll(password, '***') : printed);
    const hint = password === '' ? '\nIf the certificate file has a password, put it in XBIN_P12_PASSWORD.' : '';
    throw new XbinError(`${subject}: ${basename(program)} could not sign it; nothing was changed\n${output}${hint}`);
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
