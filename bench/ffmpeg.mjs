import { copyFileSync, existsSync, mkdirSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { goal, peakMemory, race, run, seconds, XBIN } from './measure.mjs';

const FFMPEG = '/usr/bin/ffmpeg';

/** Debian's ffmpeg with everything but glibc. */
export function ffmpeg(work) {
  const out = join(work, 'ffmpeg');
  const program = join(out, 'bin/ffmpeg');
  const clean = () => rmSync(out, { recursive: true, force: true });
  const prepare = () => {
    clean();
    mkdirSync(join(out, 'bin'), { recursive: true });
    copyFileSync(FFMPEG, program);
  };
  const loaded = (path) => [...run(['ldd', path]).matchAll(/=> (\/\S*|not found)/g)].map(([, library]) => library);
  const check = () => {
    const strays = loaded(program).filter(
      (library) => !library.startsWith(out) && !/\/lib(c|m|dl|rt|pthread|resolv|mvec)\.so/.test(library),
    );
    if (strays.length > 0) throw new Error(`ffmpeg still loads ${strays.join(', ')}`);
    run([program, '-version']);
  };
  const xbin = {
    name: 'xbin',
    command: [...XBIN, 'fixup', FFMPEG, '--out', out, '--include', '*', '--no-runtime', '*'],
    prepare: clean,
    check,
  };
  run(xbin.command);
  const bundled = new Set(readdirSync(join(out, 'lib')));
  const files = [FFMPEG, ...loaded(FFMPEG).filter((library) => bundled.has(library.split('/').at(-1)))];

  const hasLibraries = (folder) => () => {
    const absent = [...bundled].filter((name) => !existsSync(join(out, folder, name)));
    if (absent.length > 0) throw new Error(`A peer left out ${absent.join(', ')}`);
  };

  const peers = join(import.meta.dirname, 'peers');
  const cmake = (script) => ['cmake', `-DBUNDLE=${program}`, '-P', join(peers, script)];
  const times = race(
    [
      xbin,
      {
        name: 'floor',
        command: ['sh', join(peers, 'floor.sh'), process.execPath, 'copy', out, ...files],
        prepare: clean,
      },
      { name: 'script', command: ['sh', join(peers, 'ldd.sh'), program], prepare, check: hasLibraries('lib') },
      {
        name: 'runtime dependencies',
        command: cmake('runtime_dependencies.cmake'),
        prepare,
        check: hasLibraries('lib'),
        runs: 3,
      },
      { name: 'fixup_bundle', command: cmake('fixup_bundle.cmake'), prepare, check: hasLibraries('bin'), runs: 3 },
    ],
    15,
  );
  clean();
  run(xbin.command);
  const checks = race(
    [
      { name: 'verify', command: [...XBIN, 'verify', out] },
      { name: 'ldd', command: ['ldd', '-r', program] },
      { name: 'node', command: [process.execPath, '-e', '0'] },
    ],
    15,
  );
  const against = (name) => `${seconds(times.xbin)} against ${seconds(times[name])}`;
  const others = `\`fixup_bundle\` ${seconds(times.fixup_bundle)}, \`GET_RUNTIME_DEPENDENCIES\` with patchelf ${seconds(times['runtime dependencies'])}`;
  return [
    goal(
      'ffmpeg: faster than the `ldd` script',
      times.script / times.xbin,
      '×',
      { atLeast: 3 },
      `${against('script')}; ${others}`,
    ),
    goal('ffmpeg: against the floor', times.xbin / times.floor, '×', { atMost: 2 }, against('floor')),
    goal(
      "ffmpeg: `xbin verify`, less Node's start, against `ldd -r`",
      (checks.verify - checks.node) / checks.ldd,
      '×',
      { atMost: 1.5 },
      `${seconds(checks.verify)}, less ${seconds(checks.node)}, against ${seconds(checks.ldd)}`,
    ),
    goal('ffmpeg: peak memory', peakMemory(xbin, work), ' MB', { atMost: 150 }),
  ];
}
