/** What the scripts of `shell/zig/` need to link with zig's libraries. */
export interface ZigLink {
  zig: string;
  target: string;
  zigCache: string;
  /** Where the libraries are kept, once zig has compiled them. */
  cache: string;
  /** The link goes through `zig cc`, which adds the libraries itself. */
  throughCompiler: boolean;
  /** Make `zig cc` link a dynamic program. */
  dynamicFlags: string[];
  prefersStatic: boolean;
  mingw?: { cpu: string };
  cxxLibrary?: CxxLibrary;
  apple?: { arch: string; system: string; minOs: string; suffix: string };
}

/**
 * zig would link a hidden libc++ into each binary, so that no exception could be caught by its type in another. In its
 * place, the linker has zig's sources of libc++ compiled into one shared library.
 */
export interface CxxLibrary {
  folder: string;
  archive: string;
  shared: string;
  /** For `zig build-lib`, which makes `library.a`. */
  sources: string[];
  /** Make the shared library of that. */
  linkFlags: string[];
  /** Link against the shared library. */
  sharedFlags: string[];
}
