import { readlinkSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { isatty } from 'node:tty';
import type { Variables } from '../model.js';
import { HOME, type Root } from './root.js';

const RUNTIME_FOLDER = '/run/user';

/** Passes in the display and the terminal. Returns the variables that a fresh account has. */
export function addSession(root: Root): Variables {
  const { DISPLAY, XAUTHORITY = join(homedir(), '.Xauthority'), WAYLAND_DISPLAY, XDG_RUNTIME_DIR, TERM } = process.env;
  const variables: Variables = {
    HOME,
    USER: 'stranger',
    PATH: '/usr/bin:/bin',
    LANG: 'C.UTF-8',
    ...(TERM && { TERM }),
  };
  if (DISPLAY) {
    const number = /^(?:unix)?:(\d+)/.exec(DISPLAY)?.[1];
    if (number !== undefined) root.addAsTheyAre([`/tmp/.X11-unix/X${number}`]);
    root.add(`${HOME}/.Xauthority`, resolve(XAUTHORITY));
    variables.DISPLAY = DISPLAY;
  }
  if (WAYLAND_DISPLAY) {
    root.add(`${RUNTIME_FOLDER}/wayland-0`, resolve(XDG_RUNTIME_DIR ?? '/', WAYLAND_DISPLAY));
    Object.assign(variables, { XDG_RUNTIME_DIR: RUNTIME_FOLDER, WAYLAND_DISPLAY: 'wayland-0' });
  }
  return variables;
}

/** The program has a session of its own, so /dev/tty would lead nowhere. */
export function deviceArguments(withDrivers: boolean): string[] {
  const terminal = [0, 1, 2].find((descriptor) => isatty(descriptor));
  return [
    ...(terminal === undefined ? [] : ['--dev-bind-try', readlinkSync(`/proc/self/fd/${terminal}`), '/dev/tty']),
    ...(withDrivers ? ['--dev-bind-try', '/dev/dri', '/dev/dri'] : []),
  ];
}
