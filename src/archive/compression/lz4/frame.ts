import type { XXHashAPI } from 'xxhash-wasm';

/** The bits of the byte that follows a frame's magic. */
export const FLAGS = {
  version: 0x40,
  independentBlocks: 0x20,
  blockChecksums: 0x10,
  contentSize: 0x08,
  contentChecksum: 0x04,
  dictionary: 0x01,
};

/** This is added to the size of a block that is not compressed. */
export const STORED_BLOCK = 2 ** 31;

/** The checksum covers the header's bytes that follow the magic. */
export function headerChecksum(hasher: XXHashAPI, descriptor: Uint8Array): number {
  return (hasher.h32Raw(descriptor) >>> 8) & 0xff;
}
