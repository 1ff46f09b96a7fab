import { posix } from 'node:path';
import { unlessDamaged } from '../../formats/bytes.js';
import type { Pe } from '../../formats/pe/model.js';
import { readManifest } from '../../formats/pe/resources.js';
import { isXbinError } from '../../support/errors.js';
import { decodeText } from '../../support/text/text.js';
import type { Environment } from '../graph.js';
import type { PeImage } from './image.js';

/** A set of DLLs that a file's manifest asks for by name, and that is shipped with it. */
export interface Assembly {
  name: string;
  /** Absent if it is not there, which stops the launch. */
  folder?: string;
  /** In lower case. */
  files: string[];
  /** Whether the manifest that asks for it is in the file, and so goes wherever that goes. */
  isEmbedded: boolean;
}

const embedded = new WeakMap<Pe, string | undefined>();
const known = new WeakMap<Environment<PeImage>, Map<string, Assembly[]>>();

export function privateAssemblies(image: PeImage, environment: Environment<PeImage>): Assembly[] {
  const byPath = known.get(environment) ?? new Map<string, Assembly[]>();
  const assemblies = byPath.get(image.path) ?? findAssemblies(image, environment);
  known.set(environment, byPath.set(image.path, assemblies));
  return assemblies;
}

function findAssemblies({ pe, path, kind }: PeImage, environment: Environment<PeImage>): Assembly[] {
  const read = (file: string): string | undefined => xmlOf(environment.readFile(environment.spelling(file)));
  if (!embedded.has(pe)) embedded.set(pe, xmlOf(unlessDamaged(() => readManifest(pe))));
  const own = embedded.get(pe);
  const names = dependencies(own ?? (kind === 'executable' ? read(`${path}.manifest`) : undefined) ?? '');
  if (names.length === 0) return [];
  const home = posix.dirname(path);
  const probing = attributes(read(`${path}.config`) ?? '', 'probing', 'privatePath').flatMap((list) => list.split(';'));
  const bases = [home, ...probing.map((folder) => `${home}/${folder.trim().replaceAll('\\', '/')}`)];

  return names.map((name) => {
    const found = { name, isEmbedded: own !== undefined };
    for (const folder of bases.flatMap((base) => [base, environment.spelling(`${base}/${name}`)])) {
      // An assembly of one DLL may carry its manifest itself.
      if (typeof environment.open(environment.spelling(`${folder}/${name}.dll`)) !== 'string')
        return {
          ...found,
          folder,
          files: [`${name}.dll`.toLowerCase(), ...filesOf(read(`${folder}/${name}.manifest`))],
        };
      const manifest = read(`${folder}/${name}.manifest`);
      if (manifest !== undefined) return { ...found, folder, files: filesOf(manifest) };
    }
    return { ...found, files: [] };
  });
}

function filesOf(manifest = ''): string[] {
  return attributes(manifest, 'file', 'name').map((file) => file.toLowerCase());
}

/** One with a publisher's key may be installed in Windows, as its own controls are. */
function dependencies(manifest: string): string[] {
  return manifest
    .split(/(?=<(?:\w+:)?dependency[\s>])/)
    .slice(1)
    .map((part) => part.replace(/<\/(\w+:)?dependency\s*>.*/s, ''))
    .filter((part) => !/\spublicKeyToken\s*=|\soptional\s*=\s*["']yes/i.test(part))
    .flatMap((part) => attributes(part, 'assemblyIdentity', 'name'))
    .filter((name) => /^[^/\\.\0][^/\\\0]*$/.test(name));
}

function attributes(xml: string, element: string, attribute: string): string[] {
  const tags = xml.match(new RegExp(`<(\\w+:)?${element}\\s[^<>]*>`, 'g')) ?? [];
  const value = new RegExp(`\\s${attribute}\\s*=\\s*(["'])(.*?)\\1`);
  return tags.flatMap((tag) => value.exec(tag)?.[2]?.replaceAll('&amp;', '&') ?? []);
}

function xmlOf(bytes: Buffer | undefined): string | undefined {
  return bytes && textOf(bytes).replace(/<!--.*?(-->|$)/gs, '');
}

/** Only the names matter, and a description in some code page must not hide them. */
function textOf(bytes: Buffer): string {
  try {
    return decodeText(bytes, 'manifest');
  } catch (error) {
    if (!isXbinError(error)) throw error;
    return bytes.toString('latin1');
  }
}
