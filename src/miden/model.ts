// The decoded objects. They have one shape in every protocol, keep the order of the file, and lose nothing.
import type { Word, WordEntry } from './field.js';
import type { SecretKey } from './wire/secret-key.js';

export interface AccountId {
  prefix: bigint;
  suffix: bigint;
}

export interface FungibleAsset {
  type: 'fungible';
  faucet: AccountId;
  /** In a delta, negative for what is taken away. */
  amount: bigint;
  /** False before 0.14. */
  callbacks: boolean;
}

export interface NonFungibleAsset {
  type: 'non-fungible';
  /** Null before 0.14, where the value ends in the faucet's prefix and the suffix is not kept. */
  faucet: AccountId | null;
  value: Word;
  callbacks: boolean;
}

export type Asset = FungibleAsset | NonFungibleAsset;

/** A slot's place in the account before 0.13, and its name since. */
export type SlotKey = number | string;

export interface Slot {
  /** Null before 0.13. */
  name: string | null;
  /** The keys of a map are the raw ones. Its tree holds their hashes. */
  content: { type: 'value'; value: Word } | { type: 'map'; value: WordEntry[] };
}

export type MastNodeKind = 'join' | 'split' | 'loop' | 'block' | 'call' | 'syscall' | 'dyn' | 'dyncall' | 'external';

export interface MastNode {
  readonly kind: MastNodeKind;
  readonly children: readonly number[];
  /** Where a block starts in the forest's `operations`. */
  readonly offset: number | null;
  /** As stored. `verify` computes it again. */
  readonly digest: Word;
}

/** Compiled code. It is written back as `bytes`, of which the other fields are a view. */
export interface MastForest {
  readonly bytes: Uint8Array;
  readonly roots: readonly number[];
  readonly operations: Uint8Array;
  readonly nodes: readonly MastNode[];
}

export interface Procedure {
  root: Word;
  /** The slots that it may use. Null since 0.13. */
  storage: { offset: number; size: number } | null;
}

export interface AccountCode {
  forest: MastForest;
  procedures: Procedure[];
}

export interface Account {
  id: AccountId;
  vault: Asset[];
  storage: Slot[];
  code: AccountCode;
  nonce: bigint;
  /** Before 0.12 only an account file has room for it. */
  seed: Word | null;
}

export interface AccountFile {
  account: Account;
  keys: SecretKey[];
}

export type NoteType = 'Public' | 'Private' | 'Encrypted';

/** The metadata of 0.10 to 0.12. */
export interface HintedMetadata {
  type: NoteType;
  sender: AccountId;
  tag: number;
  executionHint: { tag: number; payload: number };
  aux: bigint;
}

/** The metadata since 0.13. */
export interface AttachedMetadata {
  type: NoteType;
  sender: AccountId;
  tag: number;
  attachmentScheme: number;
  attachment: { type: 'none'; value: null } | { type: 'word'; value: Word } | { type: 'array'; value: bigint[] };
}

export type NoteMetadata = HintedMetadata | AttachedMetadata;

export interface NoteDetails {
  assets: Asset[];
  script: { forest: MastForest; entry: number };
  inputs: bigint[];
  serial: Word;
}

export interface Note {
  metadata: NoteMetadata;
  details: NoteDetails;
}

/** Siblings from the leaf upwards. Null stands for the root of an empty subtree that the file leaves out. */
export type MerklePath = (Word | null)[];

export interface NoteProof {
  block: number;
  /** The batch times 1024, plus the place in the batch. */
  index: number;
  path: MerklePath;
}

export type NoteFile =
  | { type: 'id'; value: Word }
  | { type: 'details'; value: { details: NoteDetails; afterBlock: number; tag: number | null } }
  | { type: 'proof'; value: { note: Note; proof: NoteProof } };

export interface AccountDelta {
  id: AccountId;
  cleared: SlotKey[];
  values: { slot: SlotKey; value: Word }[];
  maps: { slot: SlotKey; cleared: Word[]; set: WordEntry[] }[];
  fungible: FungibleAsset[];
  added: NonFungibleAsset[];
  removed: NonFungibleAsset[];
  /** Only a delta that describes a whole new account has code. */
  code: AccountCode | null;
  nonceDelta: bigint;
}

export interface Values {
  account: Account;
  'account-file': AccountFile;
  note: Note;
  'note-file': NoteFile;
  delta: AccountDelta;
}

export type Kind = keyof Values;

export type MidenObject = {
  [K in Kind]: {
    kind: K;
    /** The protocol that it was read as. */
    protocol: string;
    /** Every protocol whose layout fits the bytes, oldest first. */
    protocols: string[];
    value: Values[K];
  };
}[Kind];
