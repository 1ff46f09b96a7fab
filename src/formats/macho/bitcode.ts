import type { FileReader } from '../reader.js';
import { CPU_TYPE_ARM64, type Cpu, cpuNamed, cpuOf } from './cpu.js';

const WRAPPER_MAGIC = 0x0b17c0de;
const WRAPPER_SIZE = 20;
const NO_CPU_TYPE = 0xffffffff;
/** The string table ends the file, and its target triple is near the end of that. */
const TAIL_SIZE = 1 << 20;

/** The CPU of an object that was compiled for link-time optimisation, and so is bitcode in Apple's wrapper. */
export function bitcodeCpu(bytes: FileReader): Cpu | undefined {
  const wrapper = bytes.peek(WRAPPER_SIZE);
  if (wrapper.length < WRAPPER_SIZE || wrapper.readUInt32LE(0) !== WRAPPER_MAGIC) return undefined;
  const length = Math.min(bytes.size, TAIL_SIZE);
  const tail = bytes.read(bytes.size - length, length, 'the bitcode').bytes.toString('latin1');
  const arch = /(arm64(?:e|_32)?|x86_64h?|i386|(?:arm|thumb)v7[sk]?)-apple-/.exec(tail)?.[1];
  // The wrapper has no subtype, and for arm64 not even a type.
  const cputype = wrapper.readUInt32LE(16);
  const plainest = cputype === NO_CPU_TYPE ? cpuOf(CPU_TYPE_ARM64, 0) : cpuOf(cputype, (cputype & 0xff) === 7 ? 3 : 0);
  return cpuNamed(arch?.replace('thumb', 'arm') ?? '') ?? plainest;
}
