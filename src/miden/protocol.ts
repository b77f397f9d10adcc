import type { Cursor } from '../binary/cursor.js';
import type { Wire } from '../binary/wire.js';
import type { Word } from './field.js';
import type { Hasher } from './hash/hasher.js';
import type {
  Account,
  AccountDelta,
  AccountFile,
  AccountId,
  AccountPatch,
  Asset,
  MastForest,
  MerklePath,
  Note,
  NoteDetails,
  NoteFile,
  NoteMetadata,
  Procedure,
  SlotKey,
} from './model.js';
import type { SecretKey } from './wire/secret-key.js';

export interface AssetRules {
  maxAmount: bigint;
  mostInNote: number;
  wire(protocol: Protocol): Wire<Asset>;
  /** Returns the vault key, which Miden has called the asset id since 0.16. */
  key(asset: Asset): Word;
  value(asset: Asset): Word;
  /** Whether the vault's tree holds the hashes of the vault keys, and not the keys themselves. */
  hashesKeys: boolean;
  /** Whether every writer sorts the vault. */
  sorted: boolean;
  /** Returns the word by which a delta sorts its non-fungible assets. */
  deltaKey(asset: Asset): Word;
  /** Returns the two felts that follow the direction in a delta's commitment, up to 0.15. */
  deltaTag(asset: Asset): bigint[];
  /** Returns the felts whose hash is a note's commitment to its assets. */
  noteElements(assets: readonly Asset[]): bigint[];
}

export interface StorageRules {
  name: Wire<string | null>;
  key: Wire<SlotKey>;
  /** Returns a word that sorts as the slot does. */
  rank(slot: SlotKey): Word;
  /** Returns a word that sorts as this key does in the maps of an account. */
  keyRank(key: Word): Word;
  /** Returns a slot's eight felts in the storage commitment. Type 0 is a value, and type 1 a map. */
  elements(slot: SlotKey, type: bigint, value: Word): bigint[];
  /** Returns the three felts that name a slot in the commitment of a delta or a patch, together with `detail`. */
  deltaTag(slot: SlotKey, detail: bigint): bigint[];
  /** Whether a delta's commitment covers a map in which it changes nothing, up to 0.15. */
  commitsToUnchangedMaps: boolean;
  /** The place in its word at which a slot keeps a single felt. */
  scalarPosition: number;
}

export interface CodeRules {
  /** Reads what follows the letters `MAST`. */
  readForest(cursor: Cursor, protocol: Protocol): Omit<MastForest, 'bytes'>;
  /** The opcodes that carry an operand which is hashed. */
  immediates: ReadonlyMap<number, Wire<bigint>>;
  /** Reads a block, and returns the felts whose hash is its digest. */
  readBlock(cursor: Cursor, immediates: CodeRules['immediates']): bigint[];
  /** Returns the wrong digest that this protocol's assembler could give a block on ARM64, if it had that fault. */
  arm64BlockDigest?(felts: readonly bigint[]): Word;
  procedureStorage: Wire<Procedure['storage']>;
  leastProcedures: number;
  /** Lists what this protocol's reader refuses in the order of the nodes. */
  nodeFaults?(forest: MastForest): string[];
  /** Lists what this protocol's reader refuses in an account's list of procedures. */
  procedureFaults?(roots: readonly Word[]): string[];
}

export interface AccountRules {
  idVersion: number;
  /** The byte in front of a bare account, if there is one. */
  versionByte?: number;
  /** Whether the seed is part of the account, which then has one exactly while its nonce is 0. */
  holdsSeed: boolean;
  /** The routing data of an address that names the basic wallet as its interface, and gives no tag length. */
  walletRouting: readonly number[];
  secretKey: Wire<SecretKey>;
  firstWord(id: AccountId, nonce: bigint): Word;
  /** Returns the id that the digest of a seed gives, before the suffix's low byte is cleared. */
  idOfDigest(digest: Word): AccountId;
  /** Lists the slots that this protocol's reader refuses in this account. */
  slotFaults?(account: Account): string[];
}

export interface NoteRules {
  wire(details: Wire<NoteDetails>): Wire<Note>;
  inputs: Wire<bigint[]>;
  padsInputs: boolean;
  /** Returns the felts that stand for the metadata in a note's commitment. */
  metadataElements(hasher: Hasher, metadata: NoteMetadata): bigint[];
  /** Whether the id and the nullifier cover the metadata. If they do, a note's details alone have neither. */
  idCoversMetadata: boolean;
  path: Wire<MerklePath>;
  /** The tag in a note file that holds only details. */
  fileTag: Wire<number | null>;
}

/** The layout and the commitment of a delta or a patch. */
export interface ChangeRules<T> {
  wire(protocol: Protocol): Wire<T>;
  commitment(protocol: Protocol, change: T): Word;
}

export interface DeltaRules extends ChangeRules<AccountDelta> {
  /** What code in a delta or a patch can mean: nothing, a new account, or either that or an upgrade. */
  code: 'never' | 'new-account' | 'any-account';
}

/** The order in which a standard pay-to-id script takes its inputs. An id takes two, the suffix first. */
export type PaymentInput = 'target' | 'reclaimer' | 'reclaimBlock' | 'timelockBlock' | 'salt';

/** How to recognise what Miden's standard library builds. Roots are in hex. */
export interface Standards {
  /** The procedures with which the basic wallet receives and sends an asset. */
  wallet: readonly string[];
  /** For each standard fungible faucet, the procedures with which it mints and burns. */
  faucets: readonly (readonly string[])[];
  /** Finds a fungible faucet's supply, largest supply, decimals and symbol. */
  token(account: Account): Word | undefined;
  p2id: { root: string; inputs: readonly PaymentInput[] };
  p2ide: { root: string; inputs: readonly PaymentInput[] };
}

/** Everything that differs between protocols is here, so that no code outside protocols/ tests a version. */
export interface Protocol {
  version: string;
  hasher: Hasher;
  assets: AssetRules;
  storage: StorageRules;
  code: CodeRules;
  account: AccountRules;
  note: NoteRules;
  delta: DeltaRules;
  patch?: ChangeRules<AccountPatch>;
  files(protocol: Protocol): { 'account-file': Wire<AccountFile>; 'note-file': Wire<NoteFile> };
  standards: Standards;
  smtProof: { path: Wire<MerklePath>; entryCount: Wire<number> };
  /** Returns the `operand_stack` of an inputs file from which this protocol's VM runs `smt::get`. */
  operandStack(key: Word, root: Word): bigint[];
}
