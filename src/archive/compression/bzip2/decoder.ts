import { createRequire } from 'node:module';
import type { Task } from '../../../runtime/task.js';
import { encodeBlock } from '../lz4/block.js';
import { type Bits, checksumOf, StreamBuilder } from './bits.js';
import { LARGEST_PACKED_BLOCK } from './split.js';

interface Libbz2 {
  HEAPU8: Uint8Array;
  _malloc(size: number): number;
  decompress(output: number, room: number, input: number, size: number, small: 0): { buffer?: Uint8Array };
}

/** 900,000 bytes of runs, five for every 259. The pages cost nothing until a block does fill them. */
const LARGEST_OUTPUT = 180_000 * 259;
/** A block that was merged up to the limit, one more piece, and slack. */
const INPUT_ROOM = 4 * LARGEST_PACKED_BLOCK;
export const SLICE_SIZE = 2 ** 20;

let loading: Promise<{ bz2: Libbz2; input: number; output: number }> | undefined;

async function load(): NonNullable<typeof loading> {
  // The package's wrapper allocates and copies for each call, so we use the module beneath it. Starting that adds
  // handlers to the process, which would change how our caller's own faults end.
  const start: () => Promise<Libbz2> = createRequire(import.meta.url)('@foxglove/wasm-bz2/wasm/module.js');
  const emitter: NodeJS.EventEmitter = process;
  const before = ['uncaughtException', 'unhandledRejection'].map((event) => ({ event, own: emitter.listeners(event) }));
  const started = start();
  for (const { event, own } of before) {
    for (const added of emitter.listeners(event)) if (!own.includes(added)) emitter.off(event, added as () => void);
  }
  const bz2 = await started;
  return { bz2, input: bz2._malloc(INPUT_ROOM), output: bz2._malloc(LARGEST_OUTPUT) };
}

/**
 * Decodes one block, given in one piece or several, as a stream of its own. Undefined if the bits are not a block.
 * The result comes as lz4 blocks of at most SLICE_SIZE each: that is the form in which later passes read it, and it
 * keeps the 46 MB that a block of zeros can give out of the queue.
 */
export const decodeBzip2Block: Task<{ pieces: Bits[]; level: number }, Uint8Array[] | undefined> = {
  module: import.meta.url,
  name: 'decodeBzip2Block',
  async run({ pieces, level }) {
    loading ??= load();
    const { bz2, input, output } = await loading;
    const stream = new StreamBuilder(bz2.HEAPU8.subarray(input, input + INPUT_ROOM), level);
    for (const piece of pieces) stream.append(piece);
    stream.end(checksumOf(pieces[0]));
    const { buffer } = bz2.decompress(output, LARGEST_OUTPUT, input, stream.take().length, 0);
    if (!buffer) return undefined;
    const slices: Uint8Array[] = [];
    for (let at = 0; at < buffer.length; at += SLICE_SIZE)
      slices.push(encodeBlock(buffer.subarray(at, at + SLICE_SIZE)));
    return slices;
  },
};
