import { cpSync, mkdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { emptyApp, link } from './apple.mjs';
import { goal, peakMemory, race, run, seconds, XBIN } from './measure.mjs';
import { POSTGRES } from './postgres.mjs';

const FILES = 50000;

/** `xbin package`, which also verifies and hashes, against tools that only compress. */
export function packing(work) {
  const [ffmpeg, app] = [join(work, 'ffmpeg'), join(work, 'PostgreSQL.app')];
  run([...XBIN, 'fixup', '/usr/bin/ffmpeg', '--out', ffmpeg, '--include', '*', '--no-runtime', '*']);
  cpSync(join(POSTGRES, 'bin'), emptyApp(app, 'postgres'), { recursive: true });
  run([...XBIN, 'fixup', app, '--search', join(POSTGRES, 'lib')]);
  const many = appWithManyFiles(join(work, 'Many.app'));
  const memory = (subject, bundle, ending) =>
    goal(`\`.${ending}\` of ${subject}: peak memory`, peakMemory(packer(work, bundle, ending), work), ' MB', {
      atMost: 150,
    });
  return [
    ...compare(work, "`.tar.gz` of ffmpeg's bundle", packer(work, ffmpeg, 'tar.gz'), {
      name: '`tar` with `pigz`',
      command: (out) => ['tar', '--use-compress-program=pigz', '-cf', out, basename(ffmpeg)],
      test: (out) => ['tar', '-tzf', out],
      faster: 1.2,
      larger: 3,
    }),
    ...compare(work, '`.zip` of the PostgreSQL app', packer(work, app, 'zip'), {
      name: '`zip`',
      command: (out) => ['zip', '-qry', out, basename(app)],
      test: (out) => ['unzip', '-tq', out],
      faster: 2,
      larger: 4,
    }),
    memory("ffmpeg's bundle", ffmpeg, 'tar.gz'),
    ...['zip', 'dmg'].map((ending) => memory('the PostgreSQL app', app, ending)),
    ...['zip', 'tar.gz', 'dmg'].map((ending) => memory(`${FILES.toLocaleString('en')} files`, many, ending)),
  ];
}

function packer(work, bundle, ending) {
  const out = join(work, `xbin.${ending}`);
  return {
    name: 'xbin',
    out,
    command: [...XBIN, 'package', bundle, '--out', out],
    prepare: () => rmSync(out, { force: true }),
  };
}

function compare(work, subject, xbin, { name, command, test, faster, larger }) {
  const out = join(work, `peer-${basename(xbin.out)}`);
  const peer = { name, command: command(out), options: { cwd: work }, prepare: () => rmSync(out, { force: true }) };
  const times = race([xbin, peer], 5);
  run(test(xbin.out));
  const [own, other] = [xbin.out, out].map((file) => statSync(file).size);
  const megabytes = (bytes) => `${(bytes / 1e6).toFixed(1)} MB`;
  return [
    goal(
      `${subject}: faster than ${name}`,
      times[name] / times.xbin,
      '×',
      { atLeast: faster },
      `${seconds(times.xbin)} against ${seconds(times[name])}`,
    ),
    goal(
      `${subject}: larger than that`,
      100 * (own / other - 1),
      '%',
      { atMost: larger },
      `${megabytes(own)} against ${megabytes(other)}`,
    ),
  ];
}

function appWithManyFiles(app) {
  link(join(emptyApp(app, 'Many'), 'Many'), []);
  for (let index = 0; index < FILES; index++) {
    const folder = join(app, 'Contents/Resources', String(index % 100));
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, `${index}.txt`), String(index).repeat(200));
  }
  run([...XBIN, 'fixup', app]);
  return app;
}
