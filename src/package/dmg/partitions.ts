import type { FileHandle } from 'node:fs/promises';
import type { Range } from '../../formats/macho/model.js';
import { XbinError } from '../../support/errors.js';

export const SECTOR_SIZE = 512;
const MAP_SECTORS = 63;
/** The status that hdiutil gives: valid and allocated; and for the volume also readable, writable and auto-mounted. */
const MAP_STATUS = 0x3;
const VOLUME_STATUS = 0x40000033;

/** A run of sectors on a disk. */
export interface Partition {
  /** As hdiutil lists it. */
  name: string;
  size: number;
  read(at: number, length: number): Promise<Buffer>;
}

export async function readRange(file: FileHandle, position: number, length: number): Promise<Buffer> {
  const { buffer, bytesRead } = await file.read(Buffer.allocUnsafe(length), 0, length, position);
  if (bytesRead < length) throw new XbinError('The volume that xorriso wrote is cut short. Check the free space.');
  return buffer;
}

/** Where the HFS+ volume is, by the Apple partition map of a hybrid image. */
export async function findHfsPartition(file: FileHandle): Promise<Range> {
  for (let sector = 1; sector <= MAP_SECTORS; sector++) {
    const entry = await readRange(file, sector * SECTOR_SIZE, SECTOR_SIZE);
    if (entry.toString('latin1', 0, 2) === 'PM' && entry.toString('latin1', 48, 58) === 'Apple_HFS\0')
      return { offset: entry.readUInt32BE(8) * SECTOR_SIZE, size: entry.readUInt32BE(12) * SECTOR_SIZE };
  }
  throw new XbinError('xorriso wrote no HFS+ volume. Install version 1.4.8 or later.');
}

/** The disk that `hdiutil create -layout SPUD` makes: a driver descriptor, a partition map, and the volume. */
export function partitionedDisk(file: FileHandle, volume: Range): Partition[] {
  const sectors = volume.size / SECTOR_SIZE;
  const descriptor = Buffer.alloc(SECTOR_SIZE);
  descriptor.write('ER');
  descriptor.writeUInt16BE(SECTOR_SIZE, 2);
  descriptor.writeUInt32BE(1 + MAP_SECTORS + sectors, 4);
  const entries = [
    mapEntry('Apple', 'Apple_partition_map', 1, MAP_SECTORS, MAP_STATUS),
    mapEntry('disk image', 'Apple_HFS', 1 + MAP_SECTORS, sectors, VOLUME_STATUS),
  ];
  const inMemory = (name: string, bytes: Buffer): Partition => ({
    name,
    size: bytes.length,
    read: async (at, length) => bytes.subarray(at, at + length),
  });
  return [
    inMemory('Driver Descriptor Map (DDM : 0)', descriptor),
    inMemory('Apple (Apple_partition_map : 1)', Buffer.concat(entries, MAP_SECTORS * SECTOR_SIZE)),
    {
      name: 'disk image (Apple_HFS : 2)',
      size: volume.size,
      read: (at, length) => readRange(file, volume.offset + at, length),
    },
  ];
}

function mapEntry(name: string, type: string, start: number, sectors: number, status: number): Buffer {
  const entry = Buffer.alloc(SECTOR_SIZE);
  entry.write('PM');
  entry.writeUInt32BE(2, 4); // entries in the map
  entry.writeUInt32BE(start, 8);
  entry.writeUInt32BE(sectors, 12);
  entry.write(name, 16);
  entry.write(type, 48);
  entry.writeUInt32BE(sectors, 84); // of which hold data
  entry.writeUInt32BE(status, 88);
  return entry;
}
