// Version 1.0.0 differs from 1.1.0 in one field: each entry of `bank.epochStakes` is only the stakes.
// https://docs.rs/crate/solana-runtime/1.0.9/source/src/bank.rs
import { struct } from '../../binary/combinators.js';
import { u64 } from '../../binary/scalars.js';
import { map, mapSequence } from '../../binary/sequence.js';
import { decode, encodeInChunks } from '../../binary/wire.js';
import { unwritable } from '../../binary/writable.js';
import type { SnapshotCodec } from '../codec.js';
import type { Manifest } from '../manifest.js';
import { accountsDb } from '../v1_1_0/accounts-db.js';
import { tailPathsOf, v1_1_0 } from '../v1_1_0/index.js';
import { bankFields } from '../wire/bank.js';
import { stakes } from '../wire/stakes.js';
import { deriveEpochStakes, isDerivable } from './epoch-stakes.js';

const manifest = struct({ bank: struct({ ...bankFields, epochStakes: map(u64, stakes) }), accountsDb });

function cannotHold(value: Manifest): string[] {
  const tailPaths = tailPathsOf(value);
  // A tail is reason enough, and the epoch stakes of a recent cluster take long to look through.
  if (tailPaths.length > 0) return tailPaths;
  return Array.from(value.bank.epochStakes).every(isDerivable) ? [] : ['bank.epochStakes'];
}

/** Solana 1.0.3 to 1.0.10 write this version, as mainnet did in its first weeks. */
export const v1_0_0: SnapshotCodec = {
  ...v1_1_0,
  version: '1.0.0',
  writtenBy: 'Solana 1.0',
  decodeManifest(bytes) {
    const { bank, accountsDb } = decode(manifest, bytes);
    const epochStakes = mapSequence(bank.epochStakes, ({ key, value }) => ({
      key,
      value: deriveEpochStakes(key, value),
    }));
    return { bank: { ...bank, epochStakes }, accountsDb, tail: {} };
  },
  encodeManifest(value) {
    // This checks the type of every field, including those that are derived and so are never written.
    if (tailPathsOf(value).length === 0) v1_1_0.encodeManifest(value);
    const [path] = cannotHold(value);
    if (path) throw unwritable('version 1.0.0 has no room for this field', { path });
    const epochStakes = mapSequence(value.bank.epochStakes, ({ key, value }) => ({ key, value: value.stakes }));
    return encodeInChunks(manifest, { ...value, bank: { ...value.bank, epochStakes } });
  },
  cannotHold,
};
