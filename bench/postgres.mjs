import { cpSync, existsSync, mkdirSync, readdirSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { toolLists } from '../scripts/install.mjs';
import { cachedPackage } from '../scripts/paths.mjs';
import { checkApp, emptyApp, LLVM } from './apple.mjs';
import { goal, peakMemory, race, run, seconds, XBIN } from './measure.mjs';

export const POSTGRES = join(
  cachedPackage(toolLists().inputs.find((spec) => spec.includes('postgres/darwin'))),
  'native',
);

/** The three PostgreSQL programs in an app, with their libraries in a search folder. */
export function postgres(work) {
  const [app, copy, tools, libraries] = [
    join(work, 'PostgreSQL.app'),
    join(work, 'copy'),
    join(work, 'tools'),
    join(POSTGRES, 'lib'),
  ];
  const prepare = () => cpSync(join(POSTGRES, 'bin'), emptyApp(app, 'postgres'), { recursive: true });
  const xbin = {
    name: 'xbin',
    command: [...XBIN, 'fixup', app, '--search', libraries],
    prepare,
    check: () => checkApp(app),
  };
  prepare();
  run(xbin.command);
  const files = [
    ...readdirSync(join(app, 'Contents/Frameworks')).map((name) => join(libraries, name)),
    ...readdirSync(join(POSTGRES, 'bin')).map((name) => join(POSTGRES, 'bin', name)),
  ];
  mkdirSync(tools);
  symlinkSync(`${LLVM}/llvm-otool`, join(tools, 'otool'));
  symlinkSync(`${LLVM}/llvm-install-name-tool`, join(tools, 'install_name_tool'));

  const peers = join(import.meta.dirname, 'peers');
  const times = race(
    [
      xbin,
      {
        name: 'floor',
        command: ['sh', join(peers, 'floor.sh'), process.execPath, 'hash', copy, ...files],
        prepare: () => rmSync(copy, { recursive: true, force: true }),
      },
      {
        name: 'fixup_bundle',
        command: [
          'cmake',
          '-DAPPLE=1',
          '-Dgp_tool=otool',
          `-DBUNDLE=${app}`,
          `-DSEARCH=${libraries}`,
          '-P',
          join(peers, 'fixup_bundle.cmake'),
        ],
        options: { env: { PATH: `${tools}:${LLVM}:${process.env.PATH}` } },
        prepare,
        check() {
          if (!existsSync(join(app, 'Contents/Frameworks'))) throw new Error('fixup_bundle copied nothing');
        },
        runs: 3,
      },
    ],
    15,
  );
  const against = (name) => `${seconds(times.xbin)} against ${seconds(times[name])}`;
  return [
    goal(
      'PostgreSQL app: faster than `fixup_bundle`',
      times.fixup_bundle / times.xbin,
      '×',
      { atLeast: 50 },
      against('fixup_bundle'),
    ),
    goal('PostgreSQL app: against the floor', times.xbin / times.floor, '×', { atMost: 1.5 }, against('floor')),
    goal('PostgreSQL app: peak memory', peakMemory(xbin, work), ' MB', { atMost: 150 }),
  ];
}
