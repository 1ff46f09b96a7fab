import { withFile } from '../reader.js';
import { Memory } from './memory.js';
import type { Pe } from './model.js';

const RT_VERSION = 16;
const RT_MANIFEST = 24;
const MAX_RESOURCE_SIZE = 1 << 20;
const SUBFOLDER = 0x80000000;
const FIXED_INFO_AT = 40;
const FIXED_INFO_SIGNATURE = 0xfeef04bd;

/** The content of a resource, in its first language. */
function readResource(pe: Pe, type: number, id: number): Buffer | undefined {
  if (pe.resources === 0) return undefined;
  return withFile(pe.path, (file) => {
    const memory = new Memory(file, pe);
    let offset = 0;
    for (const wanted of [type, id, undefined]) {
      const header = memory.read(pe.resources + offset, 16);
      const entries = memory.read(pe.resources + offset + 16, (header.u16(12) + header.u16(14)) * 8);
      let at = 0;
      while (at < entries.size && wanted !== undefined && entries.u32(at) !== wanted) at += 8;
      if (at === entries.size) return undefined;
      offset = entries.u32(at + 4) % SUBFOLDER;
    }
    const data = memory.read(pe.resources + offset, 8);
    return memory.read(data.u32(0), Math.min(data.u32(4), MAX_RESOURCE_SIZE)).bytes;
  });
}

/** The manifest that Windows applies when it starts this program or loads this DLL. */
export function readManifest(pe: Pe): Buffer | undefined {
  return readResource(pe, RT_MANIFEST, pe.isDll ? 2 : 1);
}

/** The first two parts of the version that a file states. */
export function readFileVersion(pe: Pe): string | undefined {
  const info = readResource(pe, RT_VERSION, 1);
  if (!info || info.length < FIXED_INFO_AT + 12 || info.readUInt32LE(FIXED_INFO_AT) !== FIXED_INFO_SIGNATURE)
    return undefined;
  return `${info.readUInt16LE(FIXED_INFO_AT + 10)}.${info.readUInt16LE(FIXED_INFO_AT + 8)}`;
}
