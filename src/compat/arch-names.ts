import { ARCHITECTURES, type Cpu, cpuNamed } from '../formats/macho/cpu.js';
import { XbinError } from '../support/errors.js';

/** Apple's tools take only Apple's names: no aarch64, and no amd64. */
export function cpuOfFlag(arch: string): Cpu {
  const cpu = cpuNamed(arch);
  if (!cpu) throw new XbinError(`${arch} is not an architecture. Use one of ${ARCHITECTURES.join(', ')}.`);
  return cpu;
}
