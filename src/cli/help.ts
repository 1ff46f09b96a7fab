/** The commands that the help lists, in its order, each with an example. The others are for xbin's own build files. */
const GROUPS: Record<string, Record<string, string>> = {
  Build: {
    toolchain: 'macos-universal --min-os 12.0',
    build: 'zlib-1.3.1 --target linux-aarch64 --out dist',
    run: '--target linux-aarch64 build/viewer',
    'meson-install': 'bin/viewer --plugin invert.so',
    path: 'cmake',
  },
  Bundle: {
    fixup: 'build/viewer --out dist',
    app: 'build/viewer --out Viewer.app --identifier org.example.viewer',
    merge: 'stage-arm64 stage-x86_64 --out dist',
    thin: 'Viewer.app --arch arm64 --out arm64/Viewer.app',
    xcframework: 'macos/lib/libfoo.a ios/lib/libfoo.a --out Foo.xcframework',
  },
  Ship: {
    verify: 'Viewer.app --arch arm64,x86_64',
    try: 'dist/bin/viewer -- picture.png',
    sign: 'Viewer.app --sign developer-id.p12',
    package: 'Viewer.app --out Viewer-1.0.dmg',
    'meson-package': 'viewer-1.0',
  },
  Look: {
    deps: 'Viewer.app --why libpng',
    inspect: 'libfoo.dylib',
    targets: '--json',
    doctor: 'windows-x86_64-gnu',
  },
  'Stand-ins': {
    lipo: '-create viewer-arm64 viewer-x86_64 -output viewer',
    install_name_tool: '-id @rpath/libfoo.dylib libfoo.dylib',
    otool: '-L viewer',
    dylibbundler: '-od -b -x Viewer.app/Contents/MacOS/viewer -d Viewer.app/Contents/libs',
  },
};

export const OVERVIEW = `Builds universal, self-contained, signed programs for macOS, Linux and Windows.

The usual path:
  $ xbin toolchain macos-universal     then build and install with CMake, Meson or Make
  $ xbin fixup PROGRAM --out dist      or start from a program that is built already
  $ xbin verify dist
  $ xbin package dist --out NAME.zip
`;

export const LISTED_COMMANDS = new Map(
  Object.entries(GROUPS).flatMap(([group, examples]) =>
    Object.entries(examples).map(([name, args]) => [name, { group: `${group}:`, example: `xbin ${name} ${args}` }]),
  ),
);
