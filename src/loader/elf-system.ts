import type { ElfSystem } from './elf-image.js';

export interface SystemLibrary {
  /** The start of the file's name, up to `.so`. */
  names: RegExp;
  reason: string;
  /** Works only as the running system's own, so not even `--include` bundles it. */
  core?: boolean;
  /** Everywhere, if absent. */
  on?: ElfSystem;
}

/** All that is left to the user's system. Lying in /usr/lib is no reason: the next machine may not have it. */
const SYSTEM_LIBRARIES: SystemLibrary[] = [
  { names: /^(ld|ld64|ld-linux.*|ld-musl-.*|ld-elf(32)?|linux-vdso|linux-gate)$/, reason: 'the loader', core: true },
  { names: /^lib(c|c\.musl-.*|m|dl|pthread|rt|util)$/, reason: 'the C library', core: true },
  {
    names: /^lib(resolv|anl|mvec|BrokenLocale|thread_db|c_malloc_debug|nss_(files|dns|compat|hesiod))$/,
    reason: 'part of glibc',
    core: true,
    on: 'glibc',
  },
  { names: /^libxnet$/, reason: 'the C library', core: true, on: 'musl' },
  { names: /^lib(thr|sys)$/, reason: 'the C library', core: true, on: 'freebsd' },
  { names: /^lib(c\+\+|cxxrt|gcc_s|execinfo)$/, reason: "part of FreeBSD's base system", on: 'freebsd' },
  { names: /^lib(GL|GLX|GLdispatch|OpenGL|GLESv1_CM|GLESv2|EGL|glapi|gbm)$/, reason: "loads the user's OpenGL driver" },
  { names: /^libvulkan$/, reason: "loads the user's Vulkan driver" },
  { names: /^libdrm(_\w+)?$/, reason: "must match the user's graphics driver" },
  { names: /^lib(cuda|nvcuvid|nvidia-.*)$/, reason: "part of the user's NVIDIA driver" },
  { names: /^libwayland-(client|egl)$/, reason: "the user's graphics driver links it too, and may need a newer one" },
  {
    names: /^lib(X11|X11-xcb|xcb|xcb-(dri2|dri3|glx|present))$/,
    reason: "the user's graphics driver links it too, and may need a newer one",
  },
  { names: /^libasound$/, reason: "loads the user's ALSA plugins and settings" },
];

/** A large bundle asks for the same few names thousands of times. */
const answers = new Map<string, SystemLibrary | undefined>();

export function systemLibrary(file: string, system: ElfSystem): SystemLibrary | undefined {
  const key = `${system} ${file}`;
  if (!answers.has(key)) answers.set(key, lookUp(file, system));
  return answers.get(key);
}

function lookUp(file: string, system: ElfSystem): SystemLibrary | undefined {
  // libnsl.so.1 is glibc's; later numbers are a separate project's.
  if (file === 'libnsl.so.1') return { names: /^libnsl$/, reason: 'part of glibc', core: true };
  const stem = /^(.*?)\.so(\.|$)/.exec(file)?.[1] ?? '';
  return SYSTEM_LIBRARIES.find(({ names, on = system }) => on === system && names.test(stem));
}
