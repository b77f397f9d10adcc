// A hot file holds the account entries, an index of pubkeys and then offsets, the distinct owners, and the footer.
// https://docs.rs/crate/solana-accounts-db/2.2.20/source/src/tiered_storage/hot.rs
// https://docs.rs/crate/solana-accounts-db/2.2.20/source/src/tiered_storage/footer.rs
import { struct } from '../../binary/combinators.js';
import { fixedBytes, u16, u32, u64 } from '../../binary/scalars.js';
import type { ValueOf } from '../../binary/wire.js';

/** An entry is lamports (u64), padding length and owner index (u32), flags (u32), data, padding, optional fields. */
export const META_SIZE = 16;
export const PACKED_FIELDS = 8;
export const FLAGS = 12;
export const HAS_RENT_EPOCH = 1;

/** The revisions share a format version, and differ in their magic number and flags. */
export interface Revision {
  magic: bigint;
  /** This is zero where entries cannot hold an account hash. */
  hasHashFlag: number;
  executableFlag: number;
}

/** Solana 1.18 writes this one: https://docs.rs/crate/solana-accounts-db/1.18.26/source/src/tiered_storage/hot.rs */
export const REVISION_A: Revision = { magic: 0x502a2ab5n, hasHashFlag: 2, executableFlag: 4 };
/** Agave 2.0 to 3.1 write this one. The magic number spells "AnzaTech". */
export const REVISION_B: Revision = { magic: 0x68636554617a6e41n, hasHashFlag: 0, executableFlag: 2 };

export const footer = struct({
  accountMetaFormat: u16,
  ownersBlockFormat: u16,
  indexBlockFormat: u16,
  accountBlockFormat: u16,
  accountEntryCount: u32,
  accountMetaEntrySize: u32,
  accountBlockSize: u64,
  ownerCount: u32,
  ownerEntrySize: u32,
  indexBlockOffset: u64,
  ownersBlockOffset: u64,
  minAccountAddress: fixedBytes(32),
  maxAccountAddress: fixedBytes(32),
  /** Agave leaves a counter here, whose last 24 bytes are zero. We put the BLAKE3 of all the bytes before it. */
  hash: fixedBytes(32),
  formatVersion: u64,
  footerSize: u64,
  magic: u64,
});
export type Footer = ValueOf<typeof footer>;

/** The fields that have one value in every file that can be read. */
export const FOOTER_CONSTANTS = {
  accountMetaFormat: 0,
  ownersBlockFormat: 0,
  indexBlockFormat: 0,
  accountBlockFormat: 0,
  formatVersion: 1n,
  footerSize: BigInt(footer.minSize),
};

/** The checksum covers neither itself nor the three constants after it. */
export const UNCHECKED_SIZE = 56;

/** Offsets are padded to a multiple of 8 bytes. */
export function indexSize(count: number): number {
  return 36 * count + 4 * (count % 2);
}
