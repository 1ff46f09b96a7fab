// Every flag that a wrapper translates, leaves out or refuses. A linker's rules see the flags as clang's driver has
// written them, so `-Wl,`, `-Xlinker` and the driver's own spellings need no rules.
import { quoteSh } from '../render/quoting/sh.js';
import { becomes, type FlagRule, forwarded, harmless, kept, refused, runs, warned } from './rule.js';

const NEEDS_XCODE = "takes Apple's own linker. Leave it out, or build on a Mac with --compiler xcode.";
const NEEDS_LLD =
  "is more than zig's linker can do. Install ld64.lld (on Debian: apt install lld-19), and generate the toolchain again.";
const NEEDS_GNU_LD = "is more than zig's linker can do for Windows. Leave it out, or use --compiler gcc or clang.";

/** Hints, diagnostics, and requests for what a linker of today does anyway. */
const LD64_HARMLESS = [
  harmless('--dependency-file=* -rpath-link=*'),
  harmless('--dependency-file -rpath-link', 1),
  harmless(`-single_module -multi_module -prebind -noprebind -prebind_all_twolevel_modules -nofixprebinding -bind_at_load
    -no_weak_imports -no_compact_unwind -keep_dwarf_unwind -no_keep_dwarf_unwind -warn_compact_unwind -warn_commons
    -no_warn_duplicate_libraries -warn_duplicate_libraries -no_warn_inits -no_warn_eh_frame_too_large -ld_classic -ld_new
    -ld64 -no_branch_islands -no_order_inits -no_order_data -no_objc_category_merging -debug_variant -reproducible
    -random_uuid -arch_errors_fatal -force_cpusubtype_ALL -nomultidefs -whatsloaded -no_arch_warnings -X -O[0-3]`),
  harmless('-read_only_relocs -multiply_defined -multiply_defined_unused -seg1addr -image_base -commons', 1),
];

const GNU_ONLY = refused(
  `--as-needed --no-as-needed --no-undefined --gc-sections --version-script* --whole-archive --start-group --export-dynamic
  --exclude-libs* --hash-style* --enable-new-dtags --wrap* -soname* -Bsymbolic* -Bstatic -Bdynamic -z`,
  "is GNU ld's, and Apple's linker refuses it too. Tell the project that it builds for Darwin, or leave the flag out.",
);

const LD64_LLD = [
  kept('-o -install_name -rpath -final_output', 1),
  ...LD64_HARMLESS,
  GNU_ONLY,
  refused('-r', NEEDS_XCODE),
  // lld would only warn of these.
  refused(
    `-init -alias_list -reexported_symbols_list -force_symbols_weak_list -force_symbols_not_weak_list -interposable
    -interposable_list -stack_size -stack_addr -allow_stack_execute -allowable_client -client_name -dylib_file -segaddr
    -force_flat_namespace -upward-l* -upward_library -upward_framework -lazy-l* -lazy_library -lazy_framework -preload
    -kext -dylinker -static -keep_private_externs -segalign -sectorder -dyld_env`,
    NEEDS_XCODE,
  ),
];

/** What clang's driver asks of its own runtime libraries, and zig's stand in for. */
const ZIG_RUNTIME = [
  runs('-lc++ -lstdc++ -lc++abi -lsupc++', 'xbin_cxx=1'),
  runs('*/libclang_rt.ubsan*', 'xbin_ubsan=-ubsan'),
  refused(
    '*/libclang_rt.*',
    'is a runtime that zig lacks. Leave out the sanitizer or the profiling, or use another compiler.',
  ),
];

const THROUGH_ZIG_CC = [kept('-o', 1), runs('-L?*', '[ ! -d "${1#-L}" ] || set -- "$@" "$1"'), kept('-L', 1)];

const ZIG_MACHO = [
  ...THROUGH_ZIG_CC,
  ...LD64_HARMLESS,
  // Meson picks its flags by this answer, and zig takes most of those that it then picks.
  runs('-v --version', "echo 'LLD 19.0.0'; echo 'zig, with the flags of ld64.lld' >&2; exit"),
  runs('-platform_version', 'xbin_min_os=$3', 3),
  runs('-macosx_version_min -macos_version_min -ios_version_min', 'xbin_min_os=$2', 1),
  harmless(`-demangle -dynamic -execute -pie -twolevel_namespace -no_deduplicate -no_fixup_chains -fixup_chains -w
    -fatal_warnings -adhoc_codesign -no_adhoc_codesign -noall_load -no_function_starts -no_data_in_code_info -no_pie
    -application_extension -search_paths_first -lSystem -lc -lm -ldl -lpthread -keep_private_externs`),
  harmless('-mllvm -lto_library -object_path_lto -cache_path_lto -final_output -dependency_info', 1),
  runs(
    '-arch',
    '[ "$2" = "$xbin_arch" ] || xbin_refuse "$1 $2" "is not this toolchain\'s architecture, $xbin_arch."',
    1,
  ),
  becomes('-syslibroot', '"-L$2/usr/lib"', 1),
  // zig cannot write the bundle file type, and dlopen() takes a dylib just as well.
  becomes('-dylib -bundle', '-dynamiclib'),
  becomes('-bundle_loader', '-Wl,-undefined,dynamic_lookup', 1),
  runs('-undefined', '[ "$2" = error ] || set -- "$@" -Wl,-undefined,dynamic_lookup', 1),
  warned(
    '-flat_namespace',
    "is left out, as zig's linker lacks it: each symbol stays bound to the library that had it.",
  ),
  becomes('-dylib_install_name', '-Xlinker -install_name -Xlinker "$2"', 1),
  becomes('-current_version -dylib_current_version', '"-Wl,-current_version,$(xbin_three_parts "$2")"', 1),
  becomes(
    '-compatibility_version -dylib_compatibility_version',
    '"-Wl,-compatibility_version,$(xbin_three_parts "$2")"',
    1,
  ),
  becomes('-export_dynamic', '-rdynamic'),
  runs('-all_load', 'xbin_whole=-Wl,--whole-archive'),
  runs('-filelist', 'while IFS= read -r xbin_file; do set -- "$@" "$xbin_file"; done <"$2"', 1),
  kept('-r -ObjC -l?* -F?* -weak-l?* -needed-l?*'),
  kept('-framework -weak_framework -needed_framework', 1),
  forwarded('-dead_strip -dead_strip_dylibs -headerpad_max_install_names -search_dylibs_first -S -x'),
  forwarded(
    '-install_name -rpath -force_load -weak_library -needed_library -headerpad -pagezero_size -stack_size -e -u',
    1,
  ),
  GNU_ONLY,
  refused('-?*', NEEDS_LLD),
  // zig tells an input's kind by its extension, which a framework's binary lacks.
  runs(
    '*.framework/*',
    'xbin_file=${1%.framework/*}; case /$xbin_file in ' +
      '*/"${1##*/}") set -- "$@" "-F$(dirname "$xbin_file")" -framework "${1##*/}" ;; *) set -- "$@" "$1" ;; esac',
  ),
];

const ZIG_MINGW = [
  runs('-o', 'xbin_out=$2; set -- "$@" "$1" "$2"', 1),
  ...THROUGH_ZIG_CC,
  // libtool makes DLLs only with a linker that answers so.
  runs('-v -V --version', "echo 'LLD 19.0.0 (compatible with GNU linkers)'; exit"),
  runs('--help', "echo 'zig, with the flags of GNU ld, such as --enable-auto-import and --whole-archive'; exit"),
  becomes('*/crt2u.o', '-municode'),
  becomes('*/dllcrt2.o', '"${1%.o}.s"'),
  runs('-lmingw32 -lmsvcrt -lucrt* -lc', 'xbin_libc=1'),
  harmless(`*/crt2.o */crtbegin.o */crtend.o -lgcc -lgcc_s -lgcc_eh -lmoldname -lmingwex -lmingwthrd -lssp
    -lssp_nonshared --sysroot=* --enable-auto-image-base --disable-auto-image-base --enable-auto-import --nxcompat
    --enable-runtime-pseudo-reloc --enable-stdcall-fixup --high-entropy-va --large-address-aware --no-undefined
    --allow-shlib-undefined --no-allow-shlib-undefined --as-needed --no-as-needed --start-group --end-group -O[0-3]
    --sort-common --warn-common --fatal-warnings --no-fatal-warnings --dependency-file=* -rpath-link=* -rpath=* -soname=* -pie
    --pic-executable --no-insert-timestamp --build-id --export-dynamic -plugin-opt=* --no-demangle --demangle`),
  harmless('-m -rpath -rpath-link -soname --dependency-file --major-os-version --minor-os-version -z', 1),
  harmless(`-x -X --discard-all --discard-locals --sort-section=* --build-id=* --icf=* -Bsymbolic* --hash-style=*
    --*able-new-dtags --*color-diagnostics* --insert-timestamp --*able-long-section-names`),
  // Only 32-bit Intel code has decorated names and a table of exception handlers.
  runs('--kill-at --add-stdcall-alias --no-seh', `[ "$xbin_cpu" != x86 ] || xbin_refuse "$1" ${quoteSh(NEEDS_GNU_LD)}`),
  runs('-e --entry', 'case $2 in *DllMainCRTStartup*) ;; *) set -- "$@" "-Wl,--entry,$2" ;; esac', 1),
  becomes('-shared --shared --dll', '-shared'),
  runs('-static -Bstatic -dn -non_shared', 'xbin_archives=1'),
  runs('-Bdynamic -dy -call_shared', 'xbin_archives='),
  runs('--push-state', 'xbin_pushed=$xbin_archives'),
  runs('--pop-state', 'xbin_archives=$xbin_pushed'),
  runs('--output-def', 'xbin_def=$2', 1),
  runs('--output-def=*', 'xbin_def=${1#*=}'),
  warned(
    '--export-all-symbols',
    'is left out: zig exports all symbols only from a DLL that marks none with dllexport.',
  ),
  warned('--exclude-libs', "is left out, as zig's linker lacks it: the archives' symbols may be exported too.", 1),
  warned('--exclude-libs=* --version-script=*', "is left out, as zig's linker lacks it: more symbols may be exported."),
  warned('--version-script', "is left out, as zig's linker lacks it: more symbols may be exported.", 1),
  runs('-l?*', 'xbin_find "${1#-l}"; set -- "$@" "$xbin_found"'),
  kept('-s -r'),
  becomes('--disable-dynamicbase', '-Wl,--no-dynamicbase'),
  becomes('--undefined=*', '-Xlinker -u -Xlinker "${1#*=}"'),
  becomes('-subsystem -out-implib -stack', '-Xlinker "-$1" -Xlinker "$2"', 1),
  forwarded(`--whole-archive --no-whole-archive --gc-sections --no-gc-sections --dynamicbase
    --no-dynamicbase --tsaware -S --strip-all --strip-debug`),
  forwarded(
    `--out-implib --subsystem --stack --image-base --major-image-version --minor-image-version
    --major-subsystem-version --minor-subsystem-version -u`,
    1,
  ),
  becomes('--out-implib=* --subsystem=* --stack=* --image-base=* --entry=*', '-Xlinker "${1%%=*}" -Xlinker "${1#*=}"'),
  refused('-?*', NEEDS_GNU_LD),
];

/** zig's LLD takes GNU ld's flags itself. Only the C library's files are swapped for zig's. */
const ZIG_ELF = [
  kept('-o -soname -rpath', 1),
  runs('*/crt1.o */Scrt1.o */rcrt1.o', 'xbin_start=1'),
  runs(
    '-lc -lgcc -lgcc_s -lgcc_eh -lunwind -lm -lpthread -ldl -lrt -lutil -lresolv -latomic -lssp_nonshared',
    'xbin_libc=1',
  ),
  harmless('*/crt[in].o */crtbegin.o */crtbegin[ST].o */crtend.o */crtendS.o'),
  runs('-dynamic-linker', '[ "$xbin_static" ] || set -- "$@" "$1" "$2"', 1),
  runs('-pie', '[ "$xbin_static" = implied ] || set -- "$@" "$1"'),
];

export const FLAG_RULES = {
  ld64Lld: LD64_LLD,
  zigLd64Lld: [...ZIG_RUNTIME, ...LD64_LLD],
  zigMachO: [...ZIG_RUNTIME, ...ZIG_MACHO],
  zigMingw: [...ZIG_RUNTIME, ...ZIG_MINGW],
  zigGlibc: [runs('*/libclang_rt.tsan*', 'xbin_tsan=-tsan'), ...ZIG_RUNTIME, ...ZIG_ELF],
  zigMusl: [...ZIG_RUNTIME, ...ZIG_ELF, runs('-lcrypt -lxnet', 'xbin_libc=1')],
  zigFreebsd: [...ZIG_RUNTIME, ...ZIG_ELF, runs('-lthr -lexecinfo -lstdthreads', 'xbin_libc=1')],
  /** Apple's flags choose the form of the index, and every linker reads LLVM's. */
  appleRanlib: [harmless('-no_warning_for_no_symbols -c -s -a -f -q -t -')],
  appleLibtool: [
    runs('-V', 'echo "xbin\'s libtool, with the flags of Apple Inc.\'s"; exit'),
    runs('-o', 'xbin_out=$2', 1),
    runs('-filelist', 'while IFS= read -r xbin_file; do set -- "$@" "$xbin_file"; done <"$2"', 1),
    harmless('-static -no_warning_for_no_symbols -warnings_as_errors -c -s -a -f -q -D -L -T -v -'),
    harmless('-arch_only -syslibroot', 1),
    refused('-?*', 'is not for making a static library. Link with the compiler, as in $CC -dynamiclib.'),
  ],
} satisfies Record<string, FlagRule[]>;
