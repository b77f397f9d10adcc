import { commonEncoding, type SnapshotCodec } from '../codec.js';

/** Every release from Solana 1.2 on. They differ in where the manifest's tail ends, which `wire/tail.ts` finds out. */
export const v1_2_0: SnapshotCodec = { ...commonEncoding, version: '1.2.0' };
