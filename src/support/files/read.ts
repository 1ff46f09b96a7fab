// Node's functions that look at a path, made to note it for the receipt. A test keeps a fixup from using any others.

import * as fs from 'node:fs';
import { notePath } from '../records/observations.js';

function noting<Read extends (path: never, ...rest: never[]) => unknown>(read: Read, isListing = false): Read {
  const noted = (path: never, ...rest: never[]): unknown => {
    notePath('files', path);
    if (isListing) notePath('listings', path);
    return read(path, ...rest);
  };
  return noted as Read;
}

export const accessSync = noting(fs.accessSync);
export const copyFileSync = noting(fs.copyFileSync);
export const existsSync = noting(fs.existsSync);
export const lstatSync = noting(fs.lstatSync);
export const openSync = noting(fs.openSync);
export const readdirSync = noting(fs.readdirSync, true);
export const readFileSync = noting(fs.readFileSync);
export const readlinkSync = noting(fs.readlinkSync);
export const realpathSync = noting(fs.realpathSync.native);
export const statSync = noting(fs.statSync);
