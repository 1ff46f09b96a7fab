import { readFileSync } from '../../support/files/read.js';
import type { Runtime } from './runtime.js';

const SDL3 = { ELF: 'libSDL3.so.0', 'Mach-O': 'libSDL3.dylib', PE: 'SDL3.dll' };

export const sdl2Compat: Runtime = {
  name: 'sdl2-compat',
  library: /^SDL2(-2\.0[.\d]*)?(\.so|\.dylib|\.dll|$)/i,
  deploy(to) {
    const name = SDL3[to.format];
    // It has the names and symbols of SDL2 itself.
    const shims = to.libraries.map(({ image }) => image).filter(({ path }) => readFileSync(path).includes(name));
    if (shims.length > 0 && !to.open([name], shims)) to.lacks(name, 'the program will stop at its start');
  },
};
