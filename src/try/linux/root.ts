import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join, posix } from 'node:path';
import { type InstalledLibraries, needsOf } from './libraries.js';

export const HOME = '/home/stranger';

/** What the libraries that are left to the system read, and what any desktop has for all its programs. */
const SYSTEM_DATA = [
  ...['/usr/lib/locale/C.utf8', '/usr/share/zoneinfo', '/etc/localtime', '/etc/os-release', '/etc/machine-id'],
  ...['/etc/hosts', '/etc/resolv.conf', '/etc/services', '/etc/protocols'],
  ...['/etc/ssl/certs', '/etc/ssl/cert.pem', '/etc/pki', '/etc/ca-certificates', '/usr/share/ca-certificates'],
  ...['/usr/share/terminfo', '/lib/terminfo', '/usr/share/alsa'],
  ...['/usr/share/X11/locale', '/usr/share/X11/xkb', '/etc/fonts', '/usr/share/fonts', '/usr/share/fontconfig'],
];
const DRIVER_DATA = ['/usr/share/glvnd', '/usr/share/vulkan', '/etc/vulkan', '/usr/share/drirc.d', '/usr/share/libdrm'];
/** What OpenGL and Vulkan open by name. */
const DRIVER = /^lib((GLX|EGL)_|vulkan_|gallium)/;

/** Left to the system too, but they need common libraries such as zlib, which would hide that a bundle lacks those. */
const FOR_DRIVERS = /^lib(drm_|gbm|wayland-)/;

/** The files of a machine that has nothing but what xbin leaves to the system, as arguments for bubblewrap. */
export class Root {
  private readonly mounts = new Map<string, string>();

  constructor(private readonly scratch: string) {
    const [uid, gid] = [process.getuid?.(), process.getgid?.()];
    this.write('/etc/passwd', `stranger:x:${uid}:${gid}::${HOME}:/bin/sh\n`);
    this.write('/etc/group', `stranger:x:${gid}:\n`);
    this.addAsTheyAre(SYSTEM_DATA);
  }

  /** Shows a file or folder of this machine at `path`, if it exists. The first for a path counts. */
  add(path: string, source: string): void {
    // Whether or not this machine has merged them into /usr, the root has.
    const place = path.replace(/^\/(?=(bin|sbin|lib|lib32|lib64)\/)/, '/usr/');
    if (!this.mounts.has(place) && existsSync(source)) this.mounts.set(place, source);
  }

  addAsTheyAre(paths: readonly string[]): void {
    for (const path of paths) this.add(path, path);
  }

  write(path: string, text: string, mode = 0o644): void {
    const source = join(this.scratch, 'root', path);
    mkdirSync(dirname(source), { recursive: true });
    writeFileSync(source, text, { mode });
    this.add(path, source);
  }

  /** The loader, and the libraries that fixup leaves to it. `withheld` are names that must not be found. */
  addSystem(installed: InstalledLibraries, withheld: readonly string[], withDrivers = false): void {
    const { interpreter } = installed.program.elf;
    if (interpreter === undefined) return;
    this.add(interpreter, installed.locate(interpreter));
    const folders = ['gconv', ...(withDrivers ? ['dri', 'gbm'] : [])].map((name) => posix.join(installed.home, name));
    for (const folder of folders) this.add(folder, installed.locate(folder));
    const drivers = folders
      .slice(1)
      .flatMap((folder) => installed.namesIn(folder).flatMap((name) => installed.open(`${folder}/${name}`) ?? []));
    if (withDrivers) this.addAsTheyAre(DRIVER_DATA);
    const names = installed.named((name) =>
      installed.isLeftToSystem(name) ? withDrivers || !FOR_DRIVERS.test(name) : withDrivers && DRIVER.test(name),
    );
    for (const [name, { path }] of installed.closure([...names, ...needsOf(drivers)]))
      if (!withheld.includes(name)) this.add(posix.join(installed.home, name), path);
  }

  arguments(): string[] {
    return [
      ...['bin', 'sbin', 'lib', 'lib32', 'lib64'].flatMap((name) => ['--symlink', `usr/${name}`, `/${name}`]),
      ...['--proc', '/proc', '--dev', '/dev', '--tmpfs', '/tmp', '--dir', '/var/tmp', '--dir', HOME],
      ...['--ro-bind-try', '/sys', '/sys'],
      ...[...this.mounts].flatMap(([path, source]) => ['--ro-bind', source, path]),
    ];
  }
}
