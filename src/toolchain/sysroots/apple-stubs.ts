/** A library that every Mac has beside libSystem. */
interface SystemLibrary {
  name: string;
  file: string;
  /** The compatibility version. */
  version: string;
  /** Only those that macOS 10.13 had already. */
  symbols: string[];
}

const named = (prefix: string, endings: string): string[] => endings.split(/\s+/).map((ending) => prefix + ending);

const ZLIB = [
  ...named('', 'adler32 adler32_combine adler32_z crc32 crc32_combine crc32_z get_crc_table zError zlibCompileFlags'),
  ...named('', 'zlibVersion compress compress2 compressBound uncompress uncompress2 deflate inflate'),
  ...named(
    'deflate',
    'Bound Copy End GetDictionary Init2_ Init_ Params Pending Prime Reset ResetKeep SetDictionary SetHeader Tune',
  ),
  ...named(
    'inflate',
    `Back BackEnd BackInit_ CodesUsed Copy End GetDictionary GetHeader Init2_ Init_ Mark Prime Reset Reset2 ResetKeep
    SetDictionary Sync SyncPoint Undermine Validate`,
  ),
  ...named(
    'gz',
    `buffer clearerr close close_r close_w direct dopen eof error flush fread fwrite getc getc_ gets offset open printf
    putc puts read rewind seek setparams tell ungetc vprintf write`,
  ),
];
const ICONV = named('', 'iconv iconv_open iconv_close iconvctl iconvlist iconv_canonicalize _libiconv_version');
const RESOLVER = named(
  'res_9_',
  `init query search querydomain mkquery send ninit nclose ndestroy nquery nsearch nquerydomain nmkquery nsend getservers
  setservers dn_comp dn_expand dn_skipname b64_ntop b64_pton ns_get16 ns_get32 ns_put16 ns_put32 ns_initparse ns_parserr
  ns_skiprr ns_name_uncompress`,
);
const UTIL = named(
  '',
  'humanize_number pidfile_open pidfile_write pidfile_close pidfile_remove realhostname realhostname_sa',
);
const OBJC = [
  ...named(
    'objc_',
    `msgSend msgSendSuper msgSendSuper2 getClass getMetaClass lookUpClass getProtocol allocateClassPair registerClassPair
    disposeClassPair retain release autorelease autoreleasePoolPush autoreleasePoolPop`,
  ),
  ...named('sel_', 'registerName getName getUid'),
  ...named(
    'class_',
    'addMethod addIvar addProtocol createInstance getName getSuperclass getInstanceMethod getClassMethod',
  ),
  ...named('object_', 'getClass setClass getClassName getIvar setIvar dispose'),
];

export const SYSTEM_LIBRARIES: readonly SystemLibrary[] = [
  { name: 'z', file: 'libz.1.dylib', version: '1', symbols: ZLIB },
  { name: 'iconv', file: 'libiconv.2.dylib', version: '7', symbols: ICONV },
  { name: 'charset', file: 'libcharset.1.dylib', version: '1', symbols: ['locale_charset'] },
  { name: 'resolv', file: 'libresolv.9.dylib', version: '1', symbols: RESOLVER },
  { name: 'util', file: 'libutil.dylib', version: '1', symbols: UTIL },
  { name: 'objc', file: 'libobjc.A.dylib', version: '1', symbols: OBJC },
];

/** A `.tbd` file, which a linker takes in place of the library. */
export function textStub({ file, version, symbols }: SystemLibrary): string {
  const targets = 'targets: [ x86_64-macos, arm64-macos ]';
  return [
    ...['--- !tapi-tbd', 'tbd-version: 4', targets, `install-name: '/usr/lib/${file}'`],
    ...[`current-version: ${version}`, `compatibility-version: ${version}`, 'exports:', `  - ${targets}`],
    `    symbols: [ ${symbols.map((name) => `_${name}`).join(', ')} ]`,
    '...\n',
  ].join('\n');
}
