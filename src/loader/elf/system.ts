import type { Edge } from '../graph.js';
import type { ElfImage, ElfSystem } from './image.js';

export interface SystemLibrary {
  /** The start of the file's name, up to `.so`. */
  names: RegExp;
  reason: string;
  /** Works only as the running system's own, so not even `--include` bundles it. */
  core?: boolean;
  /** The names that it, or a library that it loads, may supply. Those of the C library are in a list of their own. */
  symbols?: RegExp;
  /** Everywhere, if absent. */
  on?: ElfSystem;
}

const LINKED_BY_DRIVER = "the user's graphics driver links it too, and may need a newer one";

// The extensions and toolkits of X have names much like its own, but are libraries that get bundled.
const XCB =
  /^_?xcb_(?!shm_|render_|xfixes_|randr_|shape_|sync_|xkb_|input_|xinerama_|composite_|damage_|icccm_|ewmh_|aux_|cursor_(?!end|next)|key_|image_(?!text))/;
const XLIB =
  /^_?X(?!ML|(t|m|au|dmcp|mu|aw|ft|v|pm|dbe|ext|cursor|inerama|RR|Render|Shm|Shape|Sync|Fixes|Test|Composite|Damage|ScreenSaver|Record)[A-Z]|F86(Vid|DGA)|I[A-LN-Z][a-z])/;
const X11 = anyOf(XLIB, XCB, /^_?(lc|x)[A-Z]|^_?xlocale|^_qfree|^KeySymToUcs4|^_Utf8|^_conv_|^read_EncodingInfo/);
const WAYLAND = /^(wl_(?!cursor_)|ffi_)/;
const OPENGL = anyOf(X11, WAYLAND, /^_*(gl[A-Z]|glapi_|glvnd|egl[A-Z]|gbm_|drm[A-Z])/);
const CXX_RUNTIME =
  /^_Z(T[A-Z]|GV|T[hv]n?[\d_n]+)?Z?N?[KRO]*(S[tabsiod]|10__cxxabiv1)|^_Z(n[wa]|d[la]|T[IS](PK?)?([a-z]|D.)$)|^_[_U]|^backtrace/;

function anyOf(...patterns: RegExp[]): RegExp {
  return new RegExp(patterns.map(({ source }) => source).join('|'));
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
  {
    names: /^lib(c\+\+|cxxrt|gcc_s|execinfo)$/,
    reason: "part of FreeBSD's base system",
    on: 'freebsd',
    symbols: CXX_RUNTIME,
  },
  {
    names: /^lib(GL|GLX|GLdispatch|OpenGL|GLESv1_CM|GLESv2|EGL|glapi|gbm)$/,
    reason: "loads the user's OpenGL driver",
    symbols: OPENGL,
  },
  { names: /^libvulkan$/, reason: "loads the user's Vulkan driver", symbols: /^vk[A-Z_]/ },
  {
    names: /^libdrm(_\w+)?$/,
    reason: "must match the user's graphics driver",
    symbols: /^_?(drm|amdgpu_|radeon_|nouveau_|fd_|etna_|omap_|tegra_|exynos_|g2d_)/,
  },
  {
    names: /^lib(cuda|nvcuvid|nvidia-.*)$/,
    reason: "part of the user's NVIDIA driver",
    symbols: /^_*(cu(vid)?[A-Z]|[nN]v)/,
  },
  { names: /^libwayland-(client|egl)$/, reason: LINKED_BY_DRIVER, symbols: WAYLAND },
  { names: /^libX11(-xcb)?$/, reason: LINKED_BY_DRIVER, symbols: X11 },
  { names: /^libxcb(-(dri2|dri3|glx|present))?$/, reason: LINKED_BY_DRIVER, symbols: XCB },
  { names: /^libasound$/, reason: "loads the user's ALSA plugins and settings", symbols: /^_*(snd|alsa_)/ },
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

/** Whether any system that can start the file has this library. Few that are not built on musl have musl. */
export function isOnEverySystem({ from: { system = 'glibc' }, name }: Edge<ElfImage>): boolean {
  const listed = systemLibrary(name.slice(name.lastIndexOf('/') + 1), system);
  return system !== 'musl' && (listed?.core === true || listed?.on === system);
}
