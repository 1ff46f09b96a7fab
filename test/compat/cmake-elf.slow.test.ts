import { chmodSync, existsSync, readFileSync, renameSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cmake4 } from '../integrations/cmake/support.js';
import { dynamicNames, program, sharedLibrary } from '../support/elf.js';
import { scratch, snapshot, writeFiles } from '../support/files.js';
import { run } from '../support/run.js';
import { listing, runBoth, runScript } from './support.js';

// app -> liba -> libb -> libc1 -> libd, and a plugin -> libe. Nothing has a search path.
const deps = scratch('deps');
const libd = sharedLibrary(join(deps, 'libd.so'));
const libc1 = sharedLibrary(join(deps, 'libc1.so'), { needs: [libd] });
const libb = sharedLibrary(join(deps, 'libb.so.1.2'), { soname: 'libb.so.1', needs: [libc1] });
symlinkSync('libb.so.1.2', join(deps, 'libb.so.1'));
const liba = sharedLibrary(join(deps, 'liba.so'), { needs: [libb] });
const libe = sharedLibrary(join(deps, 'libe.so'), { value: 10 });

const inputs = writeFiles(scratch(), { 'bin/run.sh': '#!/bin/sh\n', 'bin/data.txt': 'MZ is not a program\n' });
program(join(inputs, 'bin/app'), { needs: [liba], flags: ['-Wl,--no-as-needed', '-lgcc_s'] });
sharedLibrary(join(inputs, 'bin/plugins/libplugin.so'), { needs: [libe] });
sharedLibrary(join(inputs, 'bin/unasked.so'), { needs: [sharedLibrary(join(scratch(), 'libgone.so'))] });
sharedLibrary(join(inputs, 'other/libplugin.so'), { needs: [libe], runpath: '$ORIGIN/../bin:/nowhere' });

const HEAD = `set(app "\${ROOT}/bin/app")\nset(plugin "\${ROOT}/bin/plugins/libplugin.so")\nset(deps "${deps}")\n`;
const FIXUP = 'fixup_bundle("${app}" "${plugin}" "${deps}")\n';
const ours = (code, options) => runScript('xbin', inputs, HEAD + code, options);
const both = (code) => runBoth(inputs, HEAD + code);

function runMoved(root, plugin = 'bin/plugins/libplugin.so') {
  const moved = join(scratch(), 'moved');
  renameSync(root, moved);
  return run(join(moved, 'bin/app'), [join(moved, plugin)]);
}

test("fixup_bundle puts the files where CMake's does, and the result runs after a move", () => {
  const { stock, ours } = both(`${FIXUP}verify_app("\${app}")`);
  expect(listing(ours.root)).toEqual(listing(stock.root));
  expect(listing(ours.root)).toEqual(expect.arrayContaining(['bin/libb.so.1 -> libb.so.1.2', 'bin/libe.so']));
  expect(readFileSync(join(ours.root, 'bin/unasked.so'))).toEqual(readFileSync(join(inputs, 'bin/unasked.so')));
  expect(runMoved(ours.root)).toBe('15\n');
});

test('the hooks choose the folder and what is the system, as with CMake', () => {
  const { stock, ours } = both(`
    function(gp_item_default_embedded_path_override item variable)
      if(NOT item MATCHES "libd")
        set(\${variable} "@executable_path/../lib" PARENT_SCOPE)
      endif()
    endfunction()
    function(gp_resolved_file_type_override resolved_file variable)
      if(resolved_file MATCHES "libe.so")
        set(\${variable} system PARENT_SCOPE)
      elseif(resolved_file MATCHES "^/.*libgcc_s|^(lib[abd]|libc1)")
        set(type local PARENT_SCOPE)
      endif()
    endfunction()
    ${FIXUP}`);
  expect(listing(ours.root)).toEqual(listing(stock.root));
  expect(listing(ours.root)).toEqual(expect.arrayContaining(['lib/libgcc_s.so.1', 'lib/liba.so', 'bin/libd.so']));
  expect(existsSync(join(ours.root, 'lib/libe.so'))).toBe(false);
  expect(run(join(ours.root, 'bin/app'))).toBe('4\n');
});

test('a chain that only gp_resolve_item_override finds takes fewer Node starts than it has libraries', () => {
  const log = join(scratch(), 'starts');
  const counter = writeFiles(scratch(), { node: `#!/bin/sh\necho >> '${log}'\nexec '${process.execPath}' "$@"\n` });
  chmodSync(join(counter, 'node'), 0o755);
  const code = `
    function(gp_resolve_item_override context item exepath dirs resolved_item_var resolved_var)
      if(NOT \${resolved_var})
        set(\${resolved_item_var} "\${deps}/\${item}" PARENT_SCOPE)
        set(\${resolved_var} 1 PARENT_SCOPE)
      endif()
    endfunction()
    fixup_bundle("\${app}" "\${plugin}" "")`;
  const result = ours(code, { env: { PATH: `${counter}:${process.env.PATH}` } });
  expect(result).toMatchObject({ status: 0, stderr: '' });
  expect(readFileSync(log, 'utf8').length).toBe(3);
  expect(runMoved(result.root)).toBe('15\n');
});

test("GetPrerequisites gives CMake's answers", () => {
  const { stock, ours } = both(`
    foreach(exclude 0 1)
      set(found before)
      get_prerequisites("\${app}" found \${exclude} \${exclude} "\${ROOT}/bin" "\${deps}")
      show(found)
    endforeach()
    get_prerequisites("\${app}" missing 1 1 "" "")
    gp_append_unique(missing liba.so)
    gp_append_unique(missing new)
    foreach(name app run.sh data.txt unasked.so)
      is_file_executable("\${ROOT}/bin/\${name}" executable)
      show(executable)
    endforeach()
    foreach(item liba.so absent.so /usr/lib/x.so "\${ROOT}/bin/x.so" "\${plugin}" @loader_path/data.txt)
      gp_resolve_item("\${app}" "\${item}" "\${ROOT}/bin" "\${deps}" resolved)
      gp_resolved_file_type("\${app}" "\${item}" "\${ROOT}/bin" "\${deps}" type)
      show(resolved type)
    endforeach()
    gp_file_type("\${app}" unasked.so type)
    gp_item_default_embedded_path(liba.so path)
    show(missing type path)`);
  expect(ours.shown).toEqual(stock.shown);
  expect(ours.shown).toContain(`found=${deps}/liba.so;${deps}/libb.so.1;${libc1};${libd};before`);
});

test("the listings print CMake's lines", () => {
  const { stock, ours } = both(`
    set(ENV{LD_LIBRARY_PATH} "\${deps}")
    list_prerequisites("\${plugin}")
    list_prerequisites_by_glob(GLOB_RECURSE "\${ROOT}/bin/*" 1 0 1)`);
  expect(ours.stdout).toBe(stock.stdout);
  expect(ours.stdout).toMatch(/\d\. .*libc\.so\.6 \(system\)/);
});

test("the keys and the bundle's parts are CMake's", () => {
  const { stock, ours } = both(`
    get_bundle_and_executable("\${app}" bundle executable valid)
    get_bundle_all_executables("\${bundle}" programs)
    get_dotapp_dir("\${app}" folder)
    get_item_rpaths("\${ROOT}/other/libplugin.so" rpaths)
    show(bundle executable valid programs folder rpaths)
    get_bundle_and_executable("\${ROOT}/bin" bundle executable valid)
    verify_bundle_prerequisites("\${ROOT}/bin" result info)
    show(bundle valid result info)
    get_bundle_keys("\${app}" "\${plugin}" "\${deps}" keys)
    set_bundle_key_values(keys "\${app}" "\${ROOT}/bin/unasked.so" "\${ROOT}/bin" "" 1)
    list(SORT keys)
    foreach(key \${keys})
      foreach(field ITEM RESOLVED_ITEM DEFAULT_EMBEDDED_PATH EMBEDDED_ITEM RESOLVED_EMBEDDED_ITEM COPYFLAG RPATHS)
        show(\${key}_\${field})
      endforeach()
    endforeach()
    copy_resolved_item_into_bundle("\${ROOT}/other/libplugin.so" "\${ROOT}/new/copy.so")
    clear_bundle_keys(keys)
    show(keys app_ITEM)`);
  expect(ours.shown).toEqual(stock.shown);
  expect(ours.shown).toContain('libb_so_1_COPYFLAG=2');
  expect(dynamicNames(join(ours.root, 'new/copy.so'))).toEqual(dynamicNames(join(stock.root, 'new/copy.so')));
});

test('a plugin outside the bundle gets its libraries, and is edited only if this install wrote it', () => {
  const code = 'fixup_bundle("${app}" "${ROOT}/other/libplugin.so" "${deps}")';
  const { stock, ours: borrowed } = both(code);
  expect(listing(borrowed.root)).toEqual(listing(stock.root));
  expect(snapshot(join(borrowed.root, 'other'))).toEqual(snapshot(join(inputs, 'other')));
  const { root } = ours(`set(CMAKE_INSTALL_MANIFEST_FILES "\${ROOT}/other/libplugin.so")\n${code}`);
  expect(dynamicNames(join(root, 'other/libplugin.so'))).toContain('RUNPATH $ORIGIN/../bin');
  expect(runMoved(root, 'other/libplugin.so')).toBe('15\n');
});

test('a program keeps a relative search path that leaves the bundle, since it may open plugins there', () => {
  const prefix = scratch();
  program(join(prefix, 'bin/app'), { needs: [libd], runpath: `$ORIGIN/../lib:${deps}` });
  sharedLibrary(join(prefix, 'lib/libplugin.so'));
  const { root } = runScript('xbin', prefix, 'fixup_bundle("${ROOT}/bin/app" "" "")');
  expect(dynamicNames(join(root, 'bin/app'))).toContain('RPATH $ORIGIN:$ORIGIN/../lib');
  expect(run(join(root, 'bin/app'), ['libplugin.so'])).toBe('2\n');
});

test('a missing library stops it with nothing changed; IGNORE_ITEM passes over its file; CMake 4 works', () => {
  const libs = '"${ROOT}/bin/unasked.so" "${deps}"';
  const failed = ours(`fixup_bundle("\${app}" ${libs})`);
  expect(failed).toMatchObject({ status: 1, stderr: expect.stringMatching(/libgone\.so.*Add its folder to <dirs>/s) });
  expect(snapshot(failed.root)).toEqual(snapshot(inputs));
  const code = `
    file(CHMOD "\${app}" PERMISSIONS OWNER_READ OWNER_EXECUTE)
    set(BU_CHMOD_BUNDLE_ITEMS ON)
    fixup_bundle("\${app}" ${libs} IGNORE_ITEM "x.exe;unasked.so")
    fixup_bundle("\${app}" "" "\${deps}")`;
  const { root, stdout, stderr } = ours(code, { cmake: cmake4() });
  expect({ stdout, stderr }).toEqual({ stdout: expect.stringMatching(/: 0 files written.*\n$/), stderr: '' });
  expect(statSync(join(root, 'bin/app')).mode & 0o777).toBe(0o700);
});

test('verify_app fails on a link that leaves the bundle, and on what is no bundle', () => {
  const link = 'file(CREATE_LINK ../other "${ROOT}/bin/out" SYMBOLIC)\nverify_app("${app}")';
  expect(ours(FIXUP + link)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('out: this link to ../other'),
  });
  expect(ours('fixup_bundle("${ROOT}/bin" "" "")')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('not a valid bundle'),
  });
});

test('scripts and absent targets have no prerequisites, and the verbose form gives each rule', () => {
  const { shown, stdout, stderr } = ours(`
    set(found kept)
    get_prerequisites("\${ROOT}/bin/run.sh" found 1 1 "" "")
    get_prerequisites("\${ROOT}/absent" found 1 1 "" "")
    show(found)
    set(GET_PREREQUISITES_VERBOSE ON)
    get_prerequisites("\${plugin}" found 1 1 "" "\${deps}")`);
  expect(shown).toEqual(['found=kept']);
  expect(stderr).toContain("absent' does not exist");
  expect(stdout).toContain(`needs libe.so: ${libe} (other; dirs)`);
});
