/** One `build` statement of a Ninja file. */
export interface NinjaEdge {
  rule: string;
  outputs: string[];
  inputs: string[];
}

export function ninjaEdges(text: string): NinjaEdge[] {
  const statements = text.replace(/\$\r?\n */g, '').matchAll(/^build ((?:\$.|[^$:\n])*): *(\S+)(.*)$/gm);
  return Array.from(statements, ([, outputs = '', rule = '', inputs = '']) => ({
    rule,
    outputs: pathsIn(outputs),
    inputs: pathsIn(inputs),
  }));
}

function pathsIn(text: string): string[] {
  const words = text.match(/(?:\$.|[^$ \r])+/g) ?? [];
  // CMake lists some outputs a second time, with a variable for the build folder.
  const paths = words.filter((word) => !/^(\|[|@]?$|\$\{)/.test(word));
  return paths.map((word) => word.replace(/\$(.)/g, '$1'));
}

const DEPS_HEADER_SIZE = '# ninjadeps\n'.length + 4;
const IS_DEPENDENCY_LIST = 0x8000_0000;

/** Every path in `.ninja_deps`, where Ninja keeps what the compilers said that they read. */
export function ninjaDepsPaths(log: Buffer): string[] {
  const paths: string[] = [];
  for (let at = DEPS_HEADER_SIZE; at + 4 <= log.length; ) {
    const head = log.readUInt32LE(at);
    const end = at + 4 + (head % IS_DEPENDENCY_LIST);
    // A path is padded with zeros, and followed by a checksum.
    if (head < IS_DEPENDENCY_LIST && end <= log.length)
      paths.push(log.toString('utf8', at + 4, end - 4).replace(/\0+$/, ''));
    at = end;
  }
  return paths;
}
