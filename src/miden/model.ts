// The decoded objects have one shape in every protocol. They keep the order of the file and lose nothing.
import type { Word, WordEntry } from './field.js';
import type { SecretKey } from './wire/secret-key.js';

/** The id of an account. `idToHex` gives its usual text. */
export interface AccountId {
  /** The first felt. Its low byte holds the id's version and says whether the account is public. */
  prefix: bigint;
  /** The second felt. Its top bit and its low byte are zero. */
  suffix: bigint;
}

/** An amount of a token. */
export interface FungibleAsset {
  /** Tells the two kinds of asset apart. */
  type: 'fungible';
  /** The account that issues the token. */
  faucet: AccountId;
  /** The amount in base units. In a delta it is negative for what is taken away. */
  amount: bigint;
  /** Whether the faucet is called when the asset moves. It is false before 0.14, and part of the faucet's id since 0.16. */
  callbacks: boolean;
}

/** A unique item. */
export interface NonFungibleAsset {
  /** Tells the two kinds of asset apart. */
  type: 'non-fungible';
  /** The account that issued the item. It is null before 0.14, where the value ends in the faucet's prefix. */
  faucet: AccountId | null;
  /** The word that the item holds, usually a hash of its data. */
  value: Word;
  /** Whether the faucet is called when the asset moves. */
  callbacks: boolean;
  /** Since 0.17, the two felts that tell a faucet's items apart. Earlier protocols use the start of `value`. */
  assetClass?: readonly [bigint, bigint];
}

/** What a vault or a note holds. */
export type Asset = FungibleAsset | NonFungibleAsset;

/** A slot is known by its index in the account before 0.13, and by its name since. */
export type SlotKey = number | string;

/** One slot of an account's storage. */
export interface Slot {
  /** The slot's name, or null before 0.13. */
  name: string | null;
  /** One word, or a map. A map has its raw keys here, while its tree holds their hashes. */
  content: { type: 'value'; value: Word } | { type: 'map'; value: WordEntry[] };
}

/** The kinds of node in compiled code. An external node names code that is not in the file. */
export type MastNodeKind = 'join' | 'split' | 'loop' | 'block' | 'call' | 'syscall' | 'dyn' | 'dyncall' | 'external';

/** One node of compiled code. */
export interface MastNode {
  /** What the node does. */
  readonly kind: MastNodeKind;
  /** The indexes of its children among the forest's nodes. */
  readonly children: readonly number[];
  /** Where a block starts in the forest's `operations`. It is null for other nodes. */
  readonly offset: number | null;
  /** The digest that the file stores, or the computed one if the file stores none. */
  readonly digest: Word;
}

/** Compiled code, which Miden calls a MAST forest. It is written back as `bytes`, and the other fields only describe those. */
export interface MastForest {
  /** The serialized forest. */
  readonly bytes: Uint8Array;
  /** The indexes of the nodes at which procedures start. */
  readonly roots: readonly number[];
  /** The operations of all blocks. */
  readonly operations: Uint8Array;
  /** Every node, in the order of the file. */
  readonly nodes: readonly MastNode[];
  /** True if the file leaves the digests out, as files do since 0.17. */
  readonly hashless?: true;
}

/** A procedure that an account offers. */
export interface Procedure {
  /** The digest of its code. */
  root: Word;
  /** The range of slots that it may use, or null since 0.13. */
  storage: { offset: number; size: number } | null;
}

/** An account's code. */
export interface AccountCode {
  /** The compiled code of all procedures. */
  forest: MastForest;
  /** The procedures that others may call. */
  procedures: Procedure[];
}

/** The whole state of an account. */
export interface Account {
  /** The account's id. */
  id: AccountId;
  /** The assets that it holds. */
  vault: Asset[];
  /** Its storage slots. */
  storage: Slot[];
  /** Its code. */
  code: AccountCode;
  /** A counter that rises with every change. It is 0 until the first transaction. */
  nonce: bigint;
  /** The word from which a new account's id was derived. Before 0.12 only an account file has room for it. */
  seed: Word | null;
}

/** The content of a `.mac` file. */
export interface AccountFile {
  /** The account. */
  account: Account;
  /** The secret keys that sign for it. */
  keys: SecretKey[];
}

/** Who can see a note. `Encrypted` exists only up to 0.13. */
export type NoteType = 'Public' | 'Private' | 'Encrypted';

/** The metadata that a note has in every protocol. */
export interface CommonMetadata {
  /** Who can see the note. */
  type: NoteType;
  /** The account that created the note. */
  sender: AccountId;
  /** The number by which clients ask a node for the note. */
  tag: number;
}

/** A note's metadata in 0.10 to 0.12. */
export interface HintedMetadata extends CommonMetadata {
  /** Says when the note can be consumed. */
  executionHint: { tag: number; payload: number };
  /** A felt that the sender may choose freely. */
  aux: bigint;
}

/** A note's metadata in 0.13 and 0.14. */
export interface AttachedMetadata extends CommonMetadata {
  /** Says how to read the attachment. */
  attachmentScheme: number;
  /** Public data that travels with the note. */
  attachment: { type: 'none'; value: null } | { type: 'word'; value: Word } | { type: 'array'; value: bigint[] };
}

/** A note's metadata since 0.15. */
export interface MultiAttachedMetadata extends CommonMetadata {
  /** Up to four pieces of public data, each with the scheme that says how to read it. */
  attachments: { scheme: number; words: Word[] }[];
}

/** The part of a note that is always public. */
export type NoteMetadata = HintedMetadata | AttachedMetadata | MultiAttachedMetadata;

/** What is needed to consume a note. */
export interface NoteDetails {
  /** The assets that the note carries. */
  assets: Asset[];
  /** The code that runs when the note is consumed, and the index of the node at which it starts. */
  script: { forest: MastForest; entry: number };
  /** The script's arguments. Miden has called them the note's storage since 0.14. */
  inputs: bigint[];
  /** The random word that makes the note unique. */
  serial: Word;
}

/** A whole note. */
export interface Note {
  /** The part that is always public. */
  metadata: NoteMetadata;
  /** The part that a private note keeps off the chain. */
  details: NoteDetails;
}

/** The siblings from a leaf upwards. Null stands for the root of an empty subtree that the file leaves out. */
export type MerklePath = (Word | null)[];

/** Shows that a note is in a block. */
export interface NoteProof {
  /** The number of the block. */
  block: number;
  /** The number of the batch times 1024, plus the note's place in the batch. */
  index: number;
  /** The path from the note to the block's note root. */
  path: MerklePath;
  /** Since 0.17, the id of the note that the proof claims to be for. */
  noteId?: Word;
}

/** The content of a `.mno` file, in one of its three forms. */
export type NoteFile =
  | { type: 'id'; value: Word }
  | { type: 'details'; value: { details: NoteDetails; afterBlock: number; tag: number | null } }
  | { type: 'proof'; value: { note: Note; proof: NoteProof } };

/** Since 0.16 a change can create or remove a whole slot. A change without an operation updates its slot. */
export type SlotOperation = 'create' | 'remove';

/** What deltas and patches have in common. */
export interface AccountChange {
  /** The account that changes. */
  id: AccountId;
  /** The value slots that are updated to the zero word. */
  cleared: SlotKey[];
  /** The other changes to value slots. The value of a removed slot is the zero word. */
  values: { slot: SlotKey; value: Word; operation?: SlotOperation }[];
  /** The changes to maps: the keys that are deleted, and the entries that are written. */
  maps: { slot: SlotKey; cleared: Word[]; set: WordEntry[]; operation?: SlotOperation }[];
  /** The code of a new account or, since 0.17, the code that replaces the account's own. */
  code: AccountCode | null;
}

/** What a transaction changes in an account, with assets and the nonce given as differences. */
export interface AccountDelta extends AccountChange {
  /** The amounts by which balances change. */
  fungible: FungibleAsset[];
  /** The items that enter the vault. */
  added: NonFungibleAsset[];
  /** The items that leave the vault. */
  removed: NonFungibleAsset[];
  /** The amount by which the nonce rises. */
  nonceDelta: bigint;
}

/** Since 0.16, what a transaction changes in an account, with assets and the nonce given as final values. */
export interface AccountPatch extends AccountChange {
  /** The vault keys of the assets that are gone. */
  removedAssets: Word[];
  /** The assets that changed, as they are afterwards. */
  assets: Asset[];
  /** The nonce afterwards, or null if the patch changes nothing. */
  nonce: bigint | null;
}

/** The value of each kind of object. */
export interface Values {
  account: Account;
  'account-file': AccountFile;
  note: Note;
  'note-file': NoteFile;
  delta: AccountDelta;
  patch: AccountPatch;
}

/** What a file holds. */
export type Kind = keyof Values;

/** What `decode` returns. Testing `kind` tells TypeScript the type of `value`. */
export type MidenObject = {
  [K in Kind]: {
    /** What the file holds. */
    kind: K;
    /** The protocol that the file was read as. */
    protocol: string;
    /** Every protocol whose layout fits the bytes, oldest first. */
    protocols: string[];
    /** The decoded content. */
    value: Values[K];
  };
}[Kind];
