import { promisify } from 'node:util';
import { constants, deflateRaw } from 'node:zlib';
import { crc32 } from '../../support/crc32.js';

/** On machine code this takes two thirds of the time of zlib's defaults, and gives no more bytes. */
export const COMPRESSION = { level: 5, memLevel: 7 } as const;

/** The bytes of a package follow from this size, and so never from the number of cores. */
const BLOCK_SIZE = 1 << 19;
const WINDOW_SIZE = 1 << 15;

/** A part of a deflate stream. The last one tells what the whole stream stands for. */
export interface Piece {
  bytes: Buffer;
  end?: { size: number; checksum: number };
}

/** Compresses blocks apart, each knowing the end of the one before, so that they join into one stream. */
export class Deflater {
  /** Left to the garbage collector, the blocks would double the memory that a run takes. */
  private readonly spare: Buffer[] = [];

  /** Each of `chunks` is copied before the next is asked for. */
  *pieces(chunks: Iterable<Buffer>): Generator<Promise<Piece>> {
    let block = this.newBlock();
    let [filled, size, checksum] = [0, 0, 0];
    const start = (isLast: boolean): Promise<Piece> => {
      const own = block;
      const plain = own.subarray(WINDOW_SIZE, WINDOW_SIZE + filled);
      const dictionary = size > 0 ? own.subarray(0, WINDOW_SIZE) : undefined;
      [size, checksum] = [size + filled, crc32(plain, checksum)];
      const end = isLast ? { size, checksum } : undefined;
      const finishFlush = isLast ? constants.Z_FINISH : constants.Z_SYNC_FLUSH;
      const chunkSize = filled + (filled >> 8) + 64;
      return promisify(deflateRaw)(plain, { ...COMPRESSION, dictionary, finishFlush, chunkSize }).then((bytes) => {
        this.spare.push(own);
        return { bytes, end };
      });
    };
    for (const chunk of chunks) {
      for (let at = 0; at < chunk.length; ) {
        if (filled === BLOCK_SIZE) {
          const next = this.newBlock();
          block.copy(next, 0, BLOCK_SIZE);
          yield start(false);
          [block, filled] = [next, 0];
        }
        const copied = chunk.copy(block, WINDOW_SIZE + filled, at);
        [at, filled] = [at + copied, filled + copied];
      }
    }
    yield start(true);
  }

  private newBlock(): Buffer {
    return this.spare.pop() ?? Buffer.allocUnsafeSlow(WINDOW_SIZE + BLOCK_SIZE);
  }
}
