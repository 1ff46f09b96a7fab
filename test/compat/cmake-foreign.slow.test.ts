import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { app, dylib, executable, framework, loadCommands, plugin } from '../support/apple.js';
import { expectSoundBundle } from '../support/apple-checks.js';
import { replaceText, scratch, writeFiles } from '../support/files.js';
import { run } from '../support/run.js';
import { listing, runBoth, runScript } from './support.js';

const deps = scratch('deps');
const kit = framework(join(deps, 'Kit.framework'));
dylib(join(deps, 'libb.dylib'), { id: '@rpath/libb.dylib', minOs: '13.0' });
const liba = dylib(join(deps, 'liba.dylib'), { needs: ['@rpath/libb.dylib', '/usr/X11R6/lib/libX11.dylib'] });
const module = dylib(join(deps, 'module.so'));

const inputs = scratch();
app(join(inputs, 'My.app'), { needs: [liba, kit], rpaths: ['/build'] });
// CMake's module wants a value on the line after its key.
replaceText(join(inputs, 'My.app/Contents/Info.plist'), '</key>', '</key>\n');
executable(join(inputs, 'My.app/Contents/MacOS/helper'), { needs: [liba] });
plugin(join(inputs, 'My.app/Contents/PlugIns/p.so'), { needs: [module] });
plugin(join(inputs, 'My.app/Contents/PlugIns/unasked.so'), { archs: ['x86_64'], needs: ['/gone.dylib'] });

const HEAD = `set(app "\${ROOT}/My.app")\nset(plugin "\${app}/Contents/PlugIns/p.so")\nset(deps "${deps}")\n`;
const both = (code) => runBoth(inputs, `set(APPLE 1)\n${HEAD}${code}`);
const contents = ({ root }, path) => join(root, 'My.app/Contents', path);

test("an app gets its libraries where CMake's module puts them, and a newer one is only a warning", () => {
  const { stock, ours } = both('fixup_bundle("${app}" "${plugin}" "${deps}")\nverify_app("${app}")');
  expect(listing(ours.root)).toEqual(listing(stock.root));
  expect(readdirSync(contents(ours, 'MacOS'))).toEqual(['My', 'helper', 'module.so']);
  expect(loadCommands(contents(ours, 'Frameworks/liba.dylib')).needs).toContain('/usr/X11R6/lib/libX11.dylib');
  expect(loadCommands(contents(ours, 'PlugIns/unasked.so'), 'x86_64').needs).toEqual(['/gone.dylib']);
  expect(ours.stderr).toMatch(/^warning: .*libb.dylib \(arm64\): it needs macos 13.0/);
  expect(ours.stderr).toMatch(/unasked\.so needs \/gone\.dylib from outside the bundle/);
  expect(ours.stdout).toMatch(/fixup_bundle: .* is not self-contained: see unasked\.so\n/);
});

test('a plugin that was not named is no obstacle if it needs only what the app has', () => {
  const own = scratch();
  app(join(own, 'My.app'), { needs: ['@rpath/libb.dylib'] });
  plugin(join(own, 'My.app/Contents/PlugIns/q.so'), { needs: ['@rpath/libb.dylib'] });
  const { stdout, stderr } = runScript('xbin', own, `set(APPLE 1)\n${HEAD}fixup_bundle("\${app}" "" "\${deps}")`);
  expect(stdout).toContain("My.app' verified");
  expect(stderr).not.toContain('q.so');
});

test('a copy is sealed, with whole frameworks on request, though CMake does not know that it is for macOS', () => {
  const code = `
    set(BU_COPY_FULL_FRAMEWORK_CONTENTS ON)
    function(gp_resolve_item_override context item exepath dirs resolved_item_var resolved_var)
      if(item MATCHES "X11")
        set(\${resolved_item_var} "${dylib(join(scratch(), 'libX11.dylib'))}" PARENT_SCOPE)
      endif()
    endfunction()
    function(gp_resolved_file_type_override file type_var)
      if(file MATCHES "X11")
        set(\${type_var} other PARENT_SCOPE)
      endif()
    endfunction()
    file(REMOVE "\${app}/Contents/PlugIns/unasked.so")
    copy_and_fixup_bundle("\${app}" "\${ROOT}/out/Copy.app" "\${ROOT}/out/Copy.app/Contents/PlugIns/p.so" "\${deps}")`;
  const result = runScript('xbin', inputs, HEAD + code);
  expect(result).toMatchObject({ status: 0 });
  expectSoundBundle(join(result.root, 'out/Copy.app'));
  expect(existsSync(join(result.root, 'out/Copy.app/Contents/Frameworks/Kit.framework/Headers/Kit.h'))).toBe(true);
  expect(existsSync(contents(result, 'Frameworks'))).toBe(false);
});

test("the queries and the single steps give CMake's results", () => {
  const { stock, ours } = both(`
    get_bundle_main_executable("\${app}" main)
    get_bundle_main_executable("\${ROOT}" none)
    get_bundle_and_executable("\${app}/Contents/MacOS/helper" bundle executable valid)
    get_item_rpaths("\${main}" rpaths)
    set(exepath "\${app}/Contents/MacOS")
    get_prerequisites("\${main}" direct 0 0 "\${exepath}" "\${deps}")
    get_prerequisites("\${main}" all 1 1 "\${exepath}" "" "\${deps}")
    gp_resolve_item("\${main}" @rpath/libb.dylib "\${exepath}" "" resolved "\${deps}")
    gp_item_default_embedded_path(module.so path)
    verify_bundle_prerequisites("\${app}" result info)
    show(main none bundle executable valid rpaths direct all resolved path result)
    get_bundle_keys("\${app}" "\${plugin}" "\${deps}" keys)
    list(SORT keys)
    show(keys Kit_EMBEDDED_ITEM Kit_RESOLVED_EMBEDDED_ITEM libb_dylib_RESOLVED_ITEM module_so_RESOLVED_EMBEDDED_ITEM)
    copy_resolved_framework_into_bundle("\${Kit_RESOLVED_ITEM}" "\${Kit_RESOLVED_EMBEDDED_ITEM}")
    copy_resolved_item_into_bundle("\${liba_dylib_RESOLVED_ITEM}" "\${liba_dylib_RESOLVED_EMBEDDED_ITEM}")
    fixup_bundle_item("\${main}" "\${exepath}" "\${deps}")
    fixup_bundle_item("\${liba_dylib_RESOLVED_EMBEDDED_ITEM}" "\${exepath}" "\${deps}")`);
  expect(ours.shown).toEqual(stock.shown);
  expect(listing(ours.root)).toEqual(listing(stock.root));
  for (const path of ['MacOS/My', 'Frameworks/liba.dylib'])
    expect(loadCommands(contents(ours, path))).toEqual(loadCommands(contents(stock, path)));
  expect(loadCommands(contents(ours, 'MacOS/My')).needs).toContain('@executable_path/../Frameworks/liba.dylib');
});

test('a plugin outside an app is refused, as by CMake', () => {
  expect(runScript('xbin', inputs, `${HEAD}fixup_bundle("\${app}" "${module}" "\${deps}")`)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('Install or copy it there'),
  });
});

test("DLLs go beside the program, MinGW's too, and Microsoft's runtime stays the system's", () => {
  const cwd = writeFiles(scratch(), { 'bin/.keep': '' });
  const compile = (output, source, ...args) =>
    run('x86_64-w64-mingw32-gcc-posix', ['-xc', '-', '-xnone', ...args, '-o', output], { cwd, input: source });
  const useLibgcc = ['-Wl,-u,_Unwind_Resume', '-lgcc_s'];
  compile('msvcp140.dll', 'int b(void) { return 1; }', '-shared');
  compile('Dep.dll', 'int b(void); int a(void) { return b(); }', '-shared', 'msvcp140.dll', ...useLibgcc);
  compile('bin/app.exe', 'int a(void); int main(void) { return a(); }', 'Dep.dll');
  const code = `
    get_prerequisites("\${ROOT}/bin/app.exe" found 1 1 "" "\${ROOT}")
    show(found)
    fixup_bundle("\${ROOT}/bin/app.exe" "" "\${ROOT}")
    verify_app("\${ROOT}/bin/app.exe")`;
  const result = runScript('xbin', cwd, code);
  expect(result).toMatchObject({ status: 0, shown: ['found=Dep.dll;libgcc_s_seh-1.dll;libwinpthread-1.dll'] });
  expect(readdirSync(join(result.root, 'bin'))).toEqual([
    '.keep',
    'Dep.dll',
    'app.exe',
    'libgcc_s_seh-1.dll',
    'libwinpthread-1.dll',
  ]);
});
