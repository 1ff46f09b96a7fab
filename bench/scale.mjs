import { copyFileSync, mkdirSync, readFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { checkApp, emptyApp, LLVM, link } from './apple.mjs';
import { goal, peakMemory, race, run, seconds, XBIN } from './measure.mjs';

const LC_UUID = Buffer.from('1b00000018000000', 'hex');

/** How time grows with the number of files, and memory with the size of one. */
export function scale(work) {
  return [
    ...growth(work, 'libraries', 2000, withLibraries),
    ...growth(work, 'resources', 50000, withResources),
    ...growth(work, 'symbols', 200000, withSymbols),
    ...hugeLibrary(work),
  ];
}

function growth(work, things, amount, make) {
  const contenders = [amount, amount / 10].map((size) => {
    const folder = join(work, `${make.name}-${size}`);
    mkdirSync(folder);
    const app = join(folder, 'Many.app');
    return {
      name: size,
      command: [...XBIN, 'fixup', app],
      prepare: make(folder, app, size),
      check: () => run([...XBIN, 'verify', app]),
    };
  });
  const times = race(contenders, 5);
  const memory = peakMemory(contenders[0], work);
  checkApp(join(work, `${make.name}-${amount / 10}`, 'Many.app'));
  const [many, few] = [amount, amount / 10].map((size) => size.toLocaleString('en'));
  const detail = `${seconds(times[amount])} against ${seconds(times[amount / 10])}`;
  return [
    goal(`${many} ${things} against ${few}`, times[amount] / times[amount / 10], '×', { atMost: 11 }, detail),
    goal(`${many} ${things}: peak memory`, memory, ' MB', { atMost: 150 }),
  ];
}

/** A binary tree of libraries, each a copy of one template with names and an id of its own. */
function withLibraries(folder, app, amount) {
  const name = (label) => join(folder, `lib${String(label).padStart(5, '0')}.dylib`);
  const library = (label, ...needs) => link(name(label), ['-dylib', '-install_name', name(label), ...needs]);
  const [leaf, inner] = [library('SELF_'), library('INNER', library('LEFT_'), library('RIGHT'))].map((path) =>
    readFileSync(path, 'latin1'),
  );
  for (let index = 1; index <= amount; index++) {
    const children = [2 * index, Math.min(2 * index + 1, amount)];
    const text =
      children[0] > amount
        ? leaf
        : inner
            .replace(name('LEFT_'), name(children[0]))
            .replace(name('RIGHT'), name(children[1] === children[0] ? 1 : children[1]));
    const bytes = Buffer.from(text.replace(name('SELF_'), name(index)).replace(name('INNER'), name(index)), 'latin1');
    bytes.writeUInt32BE(index, bytes.indexOf(LC_UUID) + 8);
    writeFileSync(name(index), bytes);
  }
  const program = link(join(folder, 'program'), [name(1)]);
  return () => copyFileSync(program, join(emptyApp(app, 'Many'), 'Many'));
}

function withResources(folder, app, amount) {
  const program = link(join(folder, 'program'), []);
  const main = join(emptyApp(app, 'Many'), 'Many');
  for (let index = 0; index < amount; index++) {
    const subfolder = join(app, 'Contents/Resources', String(index % 100));
    mkdirSync(subfolder, { recursive: true });
    writeFileSync(join(subfolder, `${index}.txt`), String(index).repeat(200));
  }
  return () => {
    rmSync(join(app, 'Contents/_CodeSignature'), { recursive: true, force: true });
    copyFileSync(program, main);
  };
}

/** A program that imports every one of a library's symbols. */
function withSymbols(folder, app, amount) {
  const names = Array.from({ length: amount }, (_, index) => `_exported_function_${index}`);
  const assemble = (name, lines) => {
    const object = join(folder, `${name}.o`);
    run([`${LLVM}/clang`, '--target=arm64-apple-macos11', '-xassembler', '-c', '-', '-o', object], {
      input: lines.join('\n'),
    });
    return object;
  };
  const library = join(folder, 'libmany.dylib');
  const definitions = assemble(
    'library',
    names.map((name) => `.globl ${name}\n${name}: ret`),
  );
  link(library, ['-dylib', '-install_name', library, definitions]);
  const uses = assemble('uses', ['.data', '.p2align 3', ...names.map((name) => `.quad ${name}`)]);
  const program = link(join(folder, 'program'), [uses, library]);
  return () => copyFileSync(program, join(emptyApp(app, 'Many'), 'Many'));
}

function hugeLibrary(work) {
  const [data, library, app] = ['data', 'libhuge.dylib', 'Huge.app'].map((name) => join(work, name));
  writeFileSync(data, '');
  truncateSync(data, 2e9);
  link(library, ['-dylib', '-install_name', library, '-sectcreate', '__DATA', '__huge', data]);
  link(join(emptyApp(app, 'Huge'), 'Huge'), [library]);
  const memory = peakMemory({ command: [...XBIN, 'fixup', app], check: () => run([...XBIN, 'verify', app]) }, work);
  return [goal('A 2 GB library: peak memory', memory, ' MB', { atMost: 150 })];
}
