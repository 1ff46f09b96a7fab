import { UsageError } from '../../support/errors.js';
import { nameMatcher } from '../model/names.js';
import { dlopenNotes } from './dlopen-notes.js';
import { gdkPixbuf } from './gnome/gdk-pixbuf.js';
import { gio } from './gnome/gio.js';
import { gsettings } from './gnome/gsettings.js';
import { gtk } from './gnome/gtk.js';
import { gstreamer } from './gstreamer.js';
import { imagemagick } from './imagemagick.js';
import { libmagic } from './libmagic.js';
import { nss } from './nss.js';
import { certificates, openssl } from './openssl.js';
import { python } from './python.js';
import { qml } from './qt/qml.js';
import { qt } from './qt/runtime.js';
import { qtTranslations } from './qt/translations.js';
import { webengine } from './qt/webengine.js';
import type { BundleContext, Runtime } from './runtime.js';
import { sdl2Compat } from './sdl2-compat.js';
import { tcl, tk } from './tcl.js';

// In the order in which they deploy: qt.conf names the translations only if there are any.
export const RUNTIMES: readonly Runtime<BundleContext>[] = [
  ...[qtTranslations, qt, qml, webengine],
  ...[gtk, gdkPixbuf, gio, gsettings, gstreamer],
  ...[python, tcl, tk],
  ...[openssl, certificates, nss, imagemagick, libmagic, sdl2Compat, dlopenNotes],
];

/** Those that `--no-runtime` names. */
export function declinedRuntimes(globs: readonly string[] = []): Runtime[] {
  return globs.flatMap((glob) => {
    const matches = glob === '' ? (): boolean => false : nameMatcher([glob], true);
    const named = RUNTIMES.filter(({ name, partOf = name }) => matches(name) || matches(partOf));
    if (named.length > 0) return named;
    const names = RUNTIMES.map(({ name }) => name).sort();
    throw new UsageError(`--no-runtime ${glob} matches no runtime. They are: ${names.join(', ')}.`);
  });
}
