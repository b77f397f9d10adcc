import { bufferOf, viewOf } from '../binary/bytes.js';

/** Memory with its view, which a hot loop cannot afford to make each time. */
export interface Region {
  readonly bytes: Uint8Array;
  readonly view: DataView;
}

export function regionOf(bytes: Uint8Array): Region {
  return { bytes, view: viewOf(bytes) };
}

/** As `target.set(source, at)`, which copies shared memory a byte at a time unless both sides are aligned alike. */
export function copyInto(target: Uint8Array, at: number, source: Uint8Array): void {
  if (source.length < 512) target.set(source, at);
  else bufferOf(target).fill(source, at, at + source.length);
}
