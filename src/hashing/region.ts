import { viewOf } from '../binary/bytes.js';

/** Memory with its view, which a hot loop cannot afford to make each time. */
export interface Region {
  readonly bytes: Uint8Array;
  readonly view: DataView;
}

export function regionOf(bytes: Uint8Array): Region {
  return { bytes, view: viewOf(bytes) };
}
