import type { RuntimeContext, User } from '../runtime.js';

/** librsvg links gdk-pixbuf and imports half of GIO without need, and brings both into programs such as ffmpeg. */
export function isInEarnest({ name }: User): boolean {
  return !/^rsvg-2/i.test(name);
}

/** Has GLib look in the bundle's `share/` first, and then where it would have looked. */
export function searchShare(to: RuntimeContext): void {
  if (to.format !== 'PE') to.set('default', 'XDG_DATA_DIRS', '/usr/local/share:/usr/share');
  to.point('XDG_DATA_DIRS', to.inPrefix('share'), 'prepend');
}

/** GLib tells the types of files by this database, but on Windows and macOS by the system's. */
export function deployMimeDatabase(to: RuntimeContext, consequence: string): void {
  const subpath = 'share/mime/mime.cache';
  const source = to.format === 'PE' ? undefined : to.installation.find(subpath);
  if (source) to.copy(source, to.inPrefix(subpath));
  else if (to.format === 'ELF') to.lacks(`MIME database (${subpath})`, consequence);
  if (source) searchShare(to);
}
