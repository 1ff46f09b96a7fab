import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { root } from '../scripts/paths.mjs';
import { run } from './measure.mjs';

export const LLVM = '/usr/lib/llvm-19/bin';

/** A new app with no program yet. Returns the folder that programs go in. */
export function emptyApp(path, executable) {
  rmSync(path, { recursive: true, force: true });
  mkdirSync(join(path, 'Contents/MacOS'), { recursive: true });
  const keys = `<key>CFBundleExecutable</key>\n<string>${executable}</string>\n<key>CFBundleIdentifier</key>\n<string>org.example.bench</string>`;
  writeFileSync(
    join(path, 'Contents/Info.plist'),
    `<?xml version="1.0" encoding="UTF-8"?>\n<plist version="1.0">\n<dict>\n${keys}\n</dict>\n</plist>\n`,
  );
  return join(path, 'Contents/MacOS');
}

/** Links an arm64 file that needs no SDK. */
export function link(path, flags) {
  const object = `${path}.o`;
  run([`${LLVM}/clang`, '--target=arm64-apple-macos11', '-xc', '-c', '-', '-o', object], {
    input: 'int main(void) { return 0; }',
  });
  run([
    `${LLVM}/ld64.lld`,
    '-arch',
    'arm64',
    '-platform_version',
    'macos',
    '11.0',
    '11.0',
    '-headerpad',
    '1000',
    object,
    ...flags,
    '-o',
    path,
  ]);
  rmSync(object);
  return path;
}

/** The tests' checker, which shares no code with xbin. */
export function checkApp(path) {
  const { faults } = JSON.parse(run(['/usr/bin/python3', join(root, 'test/support/apple_oracle.py'), path]));
  if (faults.length > 0) throw new Error(`${basename(path)} is not sound:\n${faults.join('\n')}`);
}
