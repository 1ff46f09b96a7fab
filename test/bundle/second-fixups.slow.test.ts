import {
  appendFileSync,
  cpSync,
  existsSync,
  readFileSync,
  renameSync,
  rmSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { basename, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { dylib, executable } from '../support/apple.js';
import { program, sharedLibrary } from '../support/elf.js';
import { replaceText, scratch, snapshot, writeFiles } from '../support/files.js';
import { attemptXbin, run, xbin } from '../support/run.js';

const mingw = (source, ...args) => run('x86_64-w64-mingw32-gcc', ['-xc', '-', '-xnone', ...args], { input: source });

/** Each builds `libs/` with a library that holds `mark`, and a program that cannot find it by itself. */
const FORMATS = {
  ELF(cwd, mark) {
    const library = sharedLibrary(join(cwd, 'libs/libone.so'), { extra: `char mark[] = "${mark}";` });
    return [program(join(cwd, 'tool'), { needs: [library] }), library];
  },
  'Mach-O'(cwd, mark) {
    const id = '@rpath/libone.dylib';
    const library = dylib(join(cwd, 'libs/libone.dylib'), { id, source: `char mark[] = "${mark}";` });
    return [executable(join(cwd, 'tool'), { needs: [id] }), library];
  },
  PE(cwd, mark) {
    const [tool, library] = ['tool.exe', 'libs/one.dll'].map((path) =>
      join(writeFiles(cwd, { 'libs/.keep': '' }), path),
    );
    mingw(`char *one(void) { return "${mark}"; }`, '-shared', '-o', library);
    mingw('char *one(void); int main(void) { return !one(); }', library, '-o', tool);
    return [tool, library];
  },
};

describe.each(Object.entries(FORMATS))('%s', (_, build) => {
  const bundleTo = (cwd, tool, out, ...flags) => {
    xbin(['fixup', tool, '--out', out, ...flags], { cwd });
    return snapshot(join(cwd, out));
  };

  test('a rebuilt library replaces its copy, whatever its date', () => {
    const cwd = scratch();
    const first = bundleTo(cwd, build(cwd, 'first')[0], 'dist', '--search=libs');
    const [tool, library] = build(cwd, 'second');
    utimesSync(library, 0, 0);
    const second = bundleTo(cwd, tool, 'dist', '--search=libs');
    expect(second).toEqual(bundleTo(cwd, tool, 'new', '--search=libs'));
    const copy = Object.keys(second).find((path) => basename(path) === basename(library));
    expect(second[copy]).not.toBe(first[copy]);
  });

  test('a library that is patched, and keeps its ID, replaces its copy', () => {
    const cwd = scratch();
    const [tool, library] = build(cwd, 'unpatched');
    bundleTo(cwd, tool, 'dist', '--search=libs');
    replaceText(library, 'unpatched', 'repatched');
    expect(bundleTo(cwd, tool, 'dist', '--search=libs')).toEqual(bundleTo(cwd, tool, 'new', '--search=libs'));
  });

  test('without --search, and on another machine, the bundle keeps its library', () => {
    const cwd = scratch();
    const [tool] = build(cwd, 'first');
    const first = bundleTo(cwd, tool, 'dist', '--search=libs');
    expect(bundleTo(cwd, tool, 'dist')).toEqual(first);
    build(cwd, 'second');
    renameSync(join(cwd, 'dist'), join(cwd, 'carried'));
    xbin(['fixup', 'carried'], { cwd });
    expect(snapshot(join(cwd, 'carried'))).toEqual(first);
  });
});

describe('in place', () => {
  const prefix = () => {
    const cwd = writeFiles(scratch(), { 'sdk/share/misc/magic.mgc': 'one' });
    const needs = ['libone.so', 'libmagic.so.1'].map((name) => sharedLibrary(join(cwd, 'sdk/lib', name)));
    program(join(cwd, 'dist/bin/tool'), { needs, runpath: join(cwd, 'sdk/lib') });
    xbin(['fixup', 'dist'], { cwd });
    return cwd;
  };

  test("a library and a runtime's file follow their sources, to which the program no longer leads", () => {
    const cwd = prefix();
    sharedLibrary(join(cwd, 'sdk/lib/libone.so'), { value: 5 });
    writeFiles(cwd, { 'sdk/share/misc/magic.mgc': 'two' });
    xbin(['fixup', 'dist'], { cwd });
    expect(run(join(cwd, 'dist/bin/tool'))).toBe('6\n');
    expect(readFileSync(join(cwd, 'dist/share/misc/magic.mgc'), 'utf8')).toBe('two');
  });

  test('they stay when their sources are gone', () => {
    const cwd = prefix();
    const before = snapshot(join(cwd, 'dist'), { times: true });
    rmSync(join(cwd, 'sdk'), { recursive: true });
    xbin(['fixup', 'dist'], { cwd });
    expect(snapshot(join(cwd, 'dist'), { times: true })).toEqual(before);
  });

  test("a runtime's lost file comes back, and the bundle's own copy is not taken for an installation", () => {
    const cwd = prefix();
    const before = snapshot(join(cwd, 'dist'));
    rmSync(join(cwd, 'dist/share/misc/magic.mgc'));
    expect(attemptXbin(['verify', 'dist'], { cwd }).status).toBe(1);
    xbin(['fixup', 'dist'], { cwd });
    expect(snapshot(join(cwd, 'dist'))).toEqual(before);
  });

  test("a library that the user has put in place of a copy is the project's", () => {
    const cwd = prefix();
    sharedLibrary(join(cwd, 'dist/lib/libone.so'), { value: 7 });
    xbin(['fixup', 'dist'], { cwd });
    expect(run(join(cwd, 'dist/bin/tool'))).toBe('8\n');
  });
});

describe('two programs in one folder', () => {
  const pair = () => {
    const cwd = writeFiles(scratch(), { 'a/assets/settings.txt': 'for a', 'b/assets/settings.txt': 'for b' });
    for (const name of 'ab') {
      const input = `#include <stdio.h>\n#include <stdlib.h>\nint main(void) { return puts(getenv("${name}")) < 0; }`;
      run('gcc', ['-xc', '-', '-o', `${name}/${name}`], { cwd, input });
    }
    return cwd;
  };

  test('each keeps its variables', () => {
    const cwd = pair();
    for (const name of 'ab') xbin(['fixup', `${name}/${name}`, '--out=dist', `--env=${name}=set`], { cwd });
    expect([...'ab'].map((name) => run(join(cwd, 'dist/bin', name)))).toEqual(['set\n', 'set\n']);
  });

  test('a program that is deleted takes its own libraries along, and leaves no trace in the manifest', () => {
    const cwd = writeFiles(scratch(), { 'sdk/share/misc/magic.mgc': 'one' });
    const [shared, own] = ['libmagic.so.1', 'libown.so'].map((name) => sharedLibrary(join(cwd, 'sdk/lib', name)));
    const runpath = join(cwd, 'sdk/lib');
    const a = program(join(cwd, 'a'), { needs: [shared], runpath });
    const b = program(join(cwd, 'b'), { needs: [shared, own], runpath });
    for (const each of [a, b]) xbin(['fixup', each, '--out=dist'], { cwd });
    rmSync(join(cwd, 'dist/bin/b'));
    expect(xbin(['fixup', 'dist'], { cwd })).toContain('1 file written, 1 removed');
    xbin(['fixup', a, '--out=new'], { cwd });
    expect(snapshot(join(cwd, 'dist'))).toEqual(snapshot(join(cwd, 'new')));
  });

  test('each keeps its own library, even if both have one name and one build ID', () => {
    const cwd = scratch();
    const programs = [1, 2].map((value) => {
      const library = sharedLibrary(join(cwd, `sdk${value}/libone.so`), {
        value,
        flags: ['-Wl,--build-id=0x12345678'],
      });
      return program(join(cwd, `in/bin/p${value}`), { needs: [library], runpath: join(cwd, `sdk${value}`) });
    });
    for (const each of [...programs, ...programs]) xbin(['fixup', each, '--out=apart'], { cwd });
    xbin(['fixup', 'in', '--out=together'], { cwd });
    for (const out of ['apart', 'together'])
      expect(['p1', 'p2'].map((name) => run(join(cwd, out, 'bin', name)))).toEqual(['1\n', '2\n']);
  });

  test('different data for one place is a fault, and nothing changes', () => {
    const cwd = pair();
    xbin(['fixup', 'a/a', '--out=dist', '--data=a/assets'], { cwd });
    const before = snapshot(join(cwd, 'dist'));
    const { status, stderr } = attemptXbin(['fixup', 'b/b', '--out=dist', '--data=b/assets'], { cwd });
    expect([status, stderr]).toEqual([1, expect.stringMatching(/settings\.txt: two different files.*bin\/a.*bin\/b/)]);
    expect(snapshot(join(cwd, 'dist'))).toEqual(before);
  });
});

describe('verify fails a bundle whose recorded variables nothing sets', () => {
  const bundle = () => {
    const cwd = scratch();
    xbin(['fixup', program(join(cwd, 'tool')), '--out=dist', '--env=GREETING=hello'], { cwd });
    return cwd;
  };
  const UNSET = { status: 1, stdout: expect.stringContaining('GREETING=hello') };
  const verdict = (cwd) => {
    const { status, stdout, stderr } = attemptXbin(['verify', 'dist'], { cwd });
    return { status, stdout: stdout + stderr };
  };

  test('as when its program was replaced', () => {
    const cwd = bundle();
    cpSync(join(cwd, 'tool'), join(cwd, 'dist/bin/tool'));
    expect(verdict(cwd)).toEqual(UNSET);
  });

  test('as when their file has lost a line', () => {
    const cwd = bundle();
    appendFileSync(join(cwd, 'dist/lib/xbin-env.txt'), 'set OTHER=1\n');
    expect(verdict(cwd).status).toBe(0);
    replaceText(join(cwd, 'dist/lib/xbin-env.txt'), 'export GREETING=hello\n', '');
    expect(verdict(cwd)).toEqual(UNSET);
  });

  test.each([
    ['with CRLF', (text) => text.replaceAll('\n', '\r\n'), true],
    ['with CR alone', (text) => text.replaceAll('\n', '\r'), false],
    ["without the bundle's place", (text) => text.replace(/^bundle .*\n/m, ''), false],
  ])('as the library reads a file that was saved %s', (_, save, isSound) => {
    const cwd = bundle();
    const file = join(cwd, 'dist/lib/xbin-env.txt');
    writeFileSync(file, save(readFileSync(file, 'utf8')));
    expect(verdict(cwd)).toEqual(isSound ? expect.objectContaining({ status: 0 }) : UNSET);
  });
});

test('a compiler that fails on the library of the variables is given as the cause', () => {
  const cwd = writeFiles(scratch(), { 'tools/gcc': '#!/bin/sh\necho "the licence server is down" >&2\nexit 1\n' });
  run('chmod', ['+x', 'tools/gcc'], { cwd });
  const env = { PATH: join(cwd, 'tools'), XDG_CACHE_HOME: join(cwd, 'cache'), ZIG: undefined, CC: undefined };
  const result = attemptXbin(['fixup', program(join(cwd, 'tool')), '--out=dist', '--env=A=1'], { cwd, env });
  expect(result).toMatchObject({ status: 1, stderr: expect.stringContaining('the licence server is down') });
  expect(existsSync(join(cwd, 'dist'))).toBe(false);
});

test('two fixed bundles merge, and their manifests with them', () => {
  const cwd = scratch();
  for (const arch of ['arm64', 'x86_64']) {
    const needs = [dylib(join(cwd, arch, 'libone.dylib'), { archs: [arch] })];
    xbin(['fixup', executable(join(cwd, arch, 'tool'), { archs: [arch], needs }), '--out', `dist-${arch}`], { cwd });
  }
  xbin(['merge', 'dist-arm64', 'dist-x86_64', '--out=dist'], { cwd });
  xbin(['verify', 'dist', '--arch=arm64,x86_64'], { cwd });
  const { parts } = JSON.parse(readFileSync(join(cwd, 'dist/share/xbin-deployed.json'), 'utf8'));
  expect(parts[0].binaries['lib/libone.dylib']).toEqual(['./arm64/libone.dylib', './x86_64/libone.dylib']);
});
