import { chmodSync, existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { app, dylib, executable, framework } from '../support/apple.js';
import { scratch, writeFiles } from '../support/files.js';
import { run, xbin } from '../support/run.js';
import { PYTHON, realInput } from '../support/tools.js';

/** A sealed app with a library, a helper and a versioned framework. */
export function sealedApp(name = 'Viewer') {
  const needs = ['@rpath/Kit.framework/Versions/A/Kit', '@rpath/libz.1.dylib'];
  const path = app(join(scratch(), `${name}.app`), { needs, rpaths: ['@executable_path/../Frameworks'] });
  framework(join(path, 'Contents/Frameworks/Kit.framework'), { id: needs[0] });
  dylib(join(path, 'Contents/Frameworks/libz.1.dylib'), { id: needs[1] });
  executable(join(path, 'Contents/MacOS/helper'));
  xbin(['sign', path]);
  return path;
}

/** As much of a PNG as says how large it is. */
export function png(width, height = width) {
  const bytes = Buffer.from(`89504e470d0a1a0a0000000d49484452${'0'.repeat(34)}`, 'hex');
  bytes.writeUInt32BE(width, 16);
  bytes.writeUInt32BE(height, 20);
  return bytes;
}

export const fileOf = (name, content) => join(writeFiles(scratch(), { [name]: content }), name);

/** A property list as Python reads it. */
export function plistAt(path) {
  const script = 'import json, plistlib, sys; print(json.dumps(plistlib.load(open(sys.argv[1], "rb")), default=repr))';
  return JSON.parse(run(PYTHON, ['-c', script, path]));
}

/**
 * Programs that only record their calls, as the whole of PATH. Each is given as the body of a function that sees
 * `args`, `fs`, `call` (the record, to add to) and `earlier` (the records so far), and returns the exit status.
 */
export function standIns(tools, real = []) {
  const PATH = scratch('tools');
  const log = join(PATH, 'calls');
  for (const [tool, body] of Object.entries(tools)) {
    const script = `#!${process.execPath}
      const fs = require('node:fs'), args = process.argv.slice(2), log = ${JSON.stringify(log)};
      if (args[0] === '--version') { console.log('apple-codesign ' + (process.env.VERSION ?? '0.29.0')); return; }
      const earlier = fs.existsSync(log) ? fs.readFileSync(log, 'utf8').trim().split('\\n').map(JSON.parse) : [];
      const call = { tool: '${tool}', args };
      process.exitCode = (() => { ${body} })() ?? 0;
      fs.appendFileSync(log, JSON.stringify(call) + '\\n');`;
    writeFileSync(join(PATH, tool), script);
    chmodSync(join(PATH, tool), 0o755);
  }
  for (const tool of real) symlinkSync(join('/usr/bin', tool), join(PATH, tool));
  const calls = () => (existsSync(log) ? readFileSync(log, 'utf8').trim().split('\n').map(JSON.parse) : []);
  return { env: { PATH }, calls };
}

/** Unpacks with the system's tools, and returns the folder that holds the top level. */
export function unpack(file, volumeName) {
  const folder = scratch('unpacked');
  const env = { LC_ALL: 'C.UTF-8' };
  if (file.endsWith('.zip')) run('unzip', ['-q', '-^', file, '-d', folder], { env });
  else if (file.endsWith('.tar.gz')) run('tar', ['-xpf', file, '-C', folder], { env });
  else {
    const image = join(scratch(), 'disk.img');
    run('dmg2img', ['-s', file, image]);
    // 7-Zip turns down a link that leaves the folder, which this one has to.
    run('7zz', ['x', `-o${folder}`, '-xr!Applications', ...LINK_FLAGS, image], { env });
    return join(folder, volumeName);
  }
  return folder;
}

/** Later versions of 7-Zip take a link to a link, as in every framework, for a danger. */
const LINK_FLAGS = /\(z\) (2[5-9]|[3-9]\d)\./.test(run('7zz')) ? ['-snld20'] : [];

/** Gives a folder the npm package that holds the AppImage runtimes. */
export function projectWithRuntime(folder = scratch()) {
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(realInput('bare-app-image'), join(folder, 'node_modules/bare-app-image'));
  return folder;
}

/** It unpacks itself, since a container seldom has FUSE. */
export const runAppImage = (file, args = []) =>
  run(file, args, { env: { APPIMAGE_EXTRACT_AND_RUN: '1', TMPDIR: scratch() } });
