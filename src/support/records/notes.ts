// What only this machine needs to know about a folder that xbin has filled. It lies in the cache, so it is not shipped.

import { hash } from 'node:crypto';
import { mkdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { unlessAbsent } from '../errors.js';
import { cacheFolder } from '../host/cache-folder.js';
import { FORMAT_VERSION, readRecord, writeRecord } from './versioned.js';

/** For a cache that cannot be written. */
const unsaved = new Map<string, object>();

/** Several releases share the cache, so each format has its own folder. */
function fileOf(topic: string, folder: string): string {
  return join(cacheFolder(), `notes-${FORMAT_VERSION}`, `${topic}-${hash('sha1', folder)}.json`);
}

export function readNote<Content extends object>(topic: string, folder: string): Content | undefined {
  const file = fileOf(topic, folder);
  return (unsaved.get(file) as Content | undefined) ?? unlessAbsent(() => readRecord<Content>(file));
}

export function writeNote(topic: string, folder: string, content: object): void {
  const file = fileOf(topic, folder);
  unsaved.set(file, content);
  unlessAbsent(() => {
    mkdirSync(dirname(file), { recursive: true });
    writeRecord(file, content);
    unsaved.delete(file);
  });
}
