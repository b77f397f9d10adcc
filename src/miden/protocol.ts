import type { Cursor } from '../binary/cursor.js';
import type { Wire } from '../binary/wire.js';
import type { Word } from './field.js';
import type { Hasher } from './hash/hasher.js';
import type {
  AccountId,
  Asset,
  FungibleAsset,
  MerklePath,
  NonFungibleAsset,
  NoteMetadata,
  Procedure,
  SlotKey,
} from './model.js';
import type { SecretKey } from './wire/secret-key.js';

export interface AssetRules {
  maxAmount: bigint;
  /** The flag that follows an asset. */
  callbacks: Wire<boolean>;
  nonFungible: Wire<NonFungibleAsset>;
  /** An entry of a delta. */
  fungibleChange: Wire<FungibleAsset>;
  key(asset: Asset): Word;
  value(asset: Asset): Word;
  /** Whether every writer sorts the vault. */
  sorted: boolean;
  /** What a delta sorts its non-fungible assets by. */
  deltaKey(asset: Asset): Word;
  /** The two felts that follow the direction in a delta's commitment. */
  deltaTag(asset: Asset): bigint[];
  /** What a note's commitment to its assets is the hash of. */
  noteElements(assets: readonly Asset[]): bigint[];
}

export interface StorageRules {
  name: Wire<string | null>;
  key: Wire<SlotKey>;
  /** A word that sorts as the slot does. */
  rank(slot: SlotKey): Word;
  /** A word that sorts as this key does in the maps of an account. */
  keyRank(key: Word): Word;
  /** A slot's eight felts in the storage commitment. Type 0 is a value, 1 a map. */
  elements(slot: SlotKey, type: bigint, value: Word): bigint[];
  /** The three felts that name a slot in a delta's commitment. `count` is 0 for a value. */
  deltaTag(slot: SlotKey, count: bigint): bigint[];
  /** Whether a delta's commitment covers a map of which it changes nothing. */
  commitsToUnchangedMaps: boolean;
  /** Where a slot whose type is a single felt keeps it. */
  scalarPosition: number;
}

export interface CodeRules {
  /** Reads what follows `MAST`, up to the counts. Returns whether debug information ends the forest. */
  readHeader(cursor: Cursor): boolean;
  /** `decorators` is the count in the header. */
  skipDebugInfo(cursor: Cursor, decorators: number): void;
  /** The opcodes that carry an operand which is hashed. */
  immediates: ReadonlyMap<number, Wire<bigint>>;
  /** Reads a block and returns the felts that its digest is the hash of. */
  readBlock(cursor: Cursor, immediates: CodeRules['immediates']): bigint[];
  procedureStorage: Wire<Procedure['storage']>;
  leastProcedures: number;
}

export interface AccountRules {
  /** Whether the seed is part of the account, which then has one exactly while its nonce is 0. */
  holdsSeed: boolean;
  deltaHoldsCode: boolean;
  secretKey: Wire<SecretKey>;
  firstWord(id: AccountId, nonce: bigint): Word;
  /** The id that the digest of a seed gives, before the suffix's low byte is cleared. */
  idOfDigest(digest: Word): AccountId;
}

export interface NoteRules {
  metadata: Wire<NoteMetadata>;
  inputs: Wire<bigint[]>;
  padsInputs: boolean;
  path: Wire<MerklePath>;
}

/** All that differs between protocols. Nothing outside protocols/ asks which version it is handling. */
export interface Protocol {
  version: string;
  hasher: Hasher;
  assets: AssetRules;
  storage: StorageRules;
  code: CodeRules;
  account: AccountRules;
  note: NoteRules;
  smtProof: { path: Wire<MerklePath>; entryCount: Wire<number> };
  /** The `operand_stack` of an inputs file from which this protocol's VM runs `smt::get`. */
  operandStack(key: Word, root: Word): bigint[];
}
