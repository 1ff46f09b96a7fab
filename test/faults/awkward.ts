import { chmodSync, cpSync, mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { root } from '../../scripts/paths.mjs';
import { writeFiles } from '../support/files.js';
import { run } from '../support/run.js';

/** What every file of a toolchain folder can hold. */
export const AWKWARD = "it's $a #é日 100% [x] *? @a@ `id` {{a}} & (b), c=d <e> !~";
/** And what only some tools can. Meson and CMake 3 themselves expand, in some paths, variables that are set. */
export const ONE_LINE = `${AWKWARD} $HOME @CMAKE_VERSION@ "f"; \${g} $(h) | i: ] \\j`;
export const ANYTHING = `${ONE_LINE}\n\tk`;

export const without = (text, characters) => [...text].filter((each) => !characters.includes(each)).join('');

/** The target and the compiler of this machine. */
export const NATIVE = [`linux-${run('uname', ['-m']).trim()}`, '--compiler=gcc'];

/** Installs a copy of xbin in `home`, and returns its script. */
export function installXbin(home) {
  for (const part of ['cmake-modules', 'dist', 'make', 'meson', 'shell', 'package.json'])
    cpSync(join(root, part), join(home, part), { recursive: true });
  return join(home, 'dist/xbin.cjs');
}

/** A launcher in `folder` that notes its first argument in the file `launched` beside it, and runs the rest. */
export function launcherIn(folder) {
  const script = '#!/bin/sh\nprintf "%s\\n" "$1" >"${0%/*}/launched"\nshift\nexec "$@"\n';
  chmodSync(join(writeFiles(folder, { launcher: script }), 'launcher'), 0o755);
  return join(folder, 'launcher');
}

export function newFolder(...parts) {
  mkdirSync(join(...parts), { recursive: true });
  return join(...parts);
}

/** A name that was split or expanded on its way would have left something else. */
export const expectOnly = (folder, names) => expect(readdirSync(folder).sort()).toEqual([...names].sort());
