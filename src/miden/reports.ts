// These are the reports of the Miden operations. A word is in hex, and a number that can exceed 2^53 is a decimal string.
import type { Check } from './checks/check.js';
import type { NoteType, SlotKey, SlotOperation } from './model.js';
import type { AccountType, StorageMode } from './wire/account-id.js';

/** An entry of a map. */
export interface EntryJson {
  /** The raw key, before it is hashed. */
  key: string;
  /** The value. In a delta or a patch, the zero word deletes the key. */
  value: string;
}

/** An amount of a token. */
export interface FungibleJson {
  /** The id of the faucet that issues it. */
  faucet: string;
  /** The amount in base units. In a delta it is negative for what is taken away. */
  amount: string;
  /** Present if the faucet is called when the asset moves. */
  callbacks?: true;
}

/** A unique item. */
export interface NonFungibleJson {
  /** The id of the faucet that issued it. Protocols before 0.14 do not keep the whole id. */
  faucet?: string;
  /** The word that the item holds. */
  value: string;
  /** The word under which a vault keeps it. Miden has called this the asset id since 0.16. */
  vaultKey: string;
  /** Present if the faucet is called when the asset moves. */
  callbacks?: true;
}

/** A slot of an account. */
export interface SlotJson {
  /** Its place in the account. */
  index: number;
  /** Its name, since 0.13. */
  name?: string;
  /** Whether it holds one word or a map. */
  type: 'value' | 'map';
  /** The number of entries in a map. */
  entries?: number;
  /** The word, or the root of the map. */
  value: string;
}

/** A map's entries, or the changes to them. */
export interface MapJson {
  /** The slot's index before 0.13, and its name since. */
  slot: SlotKey;
  /** The entries. */
  entries: EntryJson[];
  /** Present if a delta or a patch creates or removes the whole slot. */
  operation?: SlotOperation;
}

/** The token of a fungible faucet. */
export interface FaucetJson {
  /** The token's symbol, such as `USDC`. */
  symbol: string;
  /** How many digits of an amount come after the decimal point. */
  decimals: number;
  /** The amount in circulation, in base units. */
  supply: string;
  /** The largest supply that the faucet allows, in base units. */
  maxSupply: string;
  /** Whether the account has the standard procedures to mint and burn. If not, only its storage has the standard form. */
  standardCode: boolean;
}

/** The parts of Miden's standard library that an account has. It may have other procedures as well. */
export interface StandardAccount {
  /** Present if the account has the basic wallet's procedures to receive and send assets. */
  wallet?: true;
  /** Present if the account stores a token's description as the standard faucet does. */
  faucet?: FaucetJson;
}

/** What a standard pay-to-id note does. */
export interface StandardNote {
  /** `P2ID` pays one account. `P2IDE` can also be locked until a block, and taken back after one. */
  script: 'P2ID' | 'P2IDE';
  /** The id of the account that may consume the note. */
  target: string;
  /** Since 0.16, the id of the account that may take the note back. Before that it is the sender. */
  reclaimer?: string;
  /** The block from which the note may be taken back, if it ever may. */
  reclaimBlock?: number;
  /** The block before which nobody may consume the note, if there is one. */
  timelockBlock?: number;
}

/** An account's id as addresses. A file names no network, so testnet is assumed. */
export interface Addresses {
  /** The form that protocol 0.10 used. */
  legacy: string;
  /** The form used since 0.12. */
  testnet: string;
  /** The same, followed by routing data that names the basic wallet. */
  testnetWithWalletInterface: string;
}

/** An account's id and hashes. They are all that is reported of a damaged account file. */
export interface AccountHashes {
  /** The account's id. */
  id: string;
  /** The hash of the whole account, which the chain records. */
  commitment: string;
  /** The root of the tree of its assets. */
  vaultRoot: string;
  /** The hash of its slots. */
  storageCommitment: string;
  /** The hash of its list of procedures. */
  codeCommitment: string;
}

/** What is reported of an account. */
export interface AccountFields extends AccountHashes {
  /** The id's first felt. */
  idPrefix: string;
  /** The id's second felt. */
  idSuffix: string;
  /** The id as addresses. */
  bech32: Addresses;
  /** What the id says that the account is for. Since 0.15 an id does not say, and this is `unspecified`. */
  accountType: AccountType;
  /** Where the account's state is kept. */
  storageMode: StorageMode;
  /** Whether the id is a faucet's or, since 0.15, whether the account has the storage of a standard faucet. */
  isFaucet: boolean;
  /** Whether `storageMode` is `public`. */
  isPublic: boolean;
  /** The account's nonce. It is 0 until the first transaction. */
  nonce: string;
  /** The word from which a new account's id was derived, or null. */
  seed: string | null;
  /** The tokens in its vault. */
  fungibleAssets: FungibleJson[];
  /** The length of `nonFungibleAssets`. */
  nonFungibleCount: number;
  /** The unique items in its vault. */
  nonFungibleAssets: NonFungibleJson[];
  /** Its storage. */
  slots: SlotJson[];
  /** The roots of its procedures. */
  procedures: string[];
  /** How many secret keys the file holds. Their bytes are never shown. */
  secretKeys: number;
  /** The signature scheme of each secret key. */
  keySchemes: string[];
  /** Present if the account is a standard wallet or faucet. */
  standard?: StandardAccount;
}

/** What is reported of a note. A note file in the form `id` or `details` gives only some of these. */
export interface NoteFields {
  /** The note's id. It is missing only from a file in the form `details` of 0.15 or later. */
  id?: string;
  /** What a note file holds: only the id, the details, or the whole note with a proof that it is in a block. */
  form?: 'id' | 'details' | 'proof';
  /** Since 0.15, the hash of the recipient and the assets. */
  detailsCommitment?: string;
  /** The hash of the serial number, the script and the inputs. */
  recipient?: string;
  /** The hash that marks the note as spent. */
  nullifier?: string;
  /** The digest of the script. */
  scriptRoot?: string;
  /** The hash of the inputs. */
  inputsCommitment?: string;
  /** The hash of the assets. */
  assetsCommitment?: string;
  /** The serial number, a random word that makes the note unique. */
  serial?: string;
  /** The script's arguments. */
  inputs?: string[];
  /** The assets that the note carries. */
  assets?: (FungibleJson | NonFungibleJson)[];
  /** Present if the note is a standard pay-to-id note. */
  standard?: StandardNote;
  /** The note's leaf in its block, which covers the metadata. Since 0.15 it equals the id. */
  commitment?: string;
  /** The id of the account that created the note. */
  sender?: string;
  /** Who can see the note. */
  type?: NoteType;
  /** The number by which clients ask a node for the note. */
  tag?: number;
  /** Up to 0.12, when the note can be consumed. */
  executionHint?: {
    /** 0 is no hint, 1 always, 2 after a block, and 3 in a slot of each round. */
    tag: number;
    /** The block, or the round and the slot. */
    payload: number;
  };
  /** Up to 0.12, a felt that the sender chose freely. */
  aux?: string;
  /** In 0.13 and 0.14, the public data that travels with the note. */
  attachment?: {
    /** Says how to read the data. */
    scheme: number;
    /** Whether there is no data, one word, or a list of felts. */
    kind: 'none' | 'word' | 'array';
    /** The felts of the data. */
    elements: string[];
  };
  /** Since 0.15, the pieces of public data that travel with the note. */
  attachments?: {
    /** Says how to read the data. */
    scheme: number;
    /** The felts of the data. */
    elements: string[];
  }[];
  /** The block after which a client should look for the note. */
  afterBlock?: number;
  /** The block that the proof names. */
  block?: number;
  /** The note's index in that block. */
  index?: number;
  /** The root to which the proof leads. It must equal the note root in that block's header. */
  noteRoot?: string;
}

/** What is reported of both deltas and patches. */
export interface ChangeFields {
  /** The id of the account that changes. */
  id: string;
  /** The hash of the changes. */
  commitment: string;
  /** The commitment of the code, if there is any. */
  codeCommitment?: string;
  /** The value slots that change. */
  values: {
    /** The slot's index before 0.13, and its name since. */
    slot: SlotKey;
    /** The new word. */
    value: string;
    /** Present if the whole slot is created or removed. */
    operation?: SlotOperation;
  }[];
  /** The maps that change. */
  maps: MapJson[];
}

/** What is reported of a delta. */
export interface DeltaFields extends ChangeFields {
  /** The amount by which the nonce rises. */
  nonceDelta: string;
  /** The amounts by which balances change. */
  fungibleAssets: FungibleJson[];
  /** The items that enter the vault. */
  added: NonFungibleJson[];
  /** The items that leave the vault. */
  removed: NonFungibleJson[];
}

/** What is reported of a patch. */
export interface PatchFields extends ChangeFields {
  /** The nonce afterwards, or null if the patch changes nothing. */
  finalNonce: string | null;
  /** The assets that changed, as they are afterwards. */
  assets: (FungibleJson | NonFungibleJson)[];
  /** The vault keys of the assets that are gone. */
  removedAssets: string[];
}

/** What every report on one object starts with. */
export interface Head<Kind> {
  /** True if no check failed. For `inspect`, the account must also match its template. */
  ok: boolean;
  /** What the file holds. */
  kind: Kind;
  /** The protocol that the file was read as. */
  protocol: string;
  /** What the user should know, such as that the file holds secret keys. */
  warnings: string[];
}

/** What `inspect` and `verify` start with. */
export interface ReadHead<Kind> extends Head<Kind> {
  /** Every protocol whose layout fits the file, oldest first. */
  protocols: string[];
}

/** A word, read as a template's types say. */
export interface TypedWord {
  /** The word itself. */
  word: string;
  /** Its parts. A type that fills the whole word gives one part. */
  fields: {
    /** The name that the template gives the part. */
    name?: string;
    /** The name of its type. */
    type: string;
    /** Its value as text. */
    value: string;
  }[];
}

/** An account's slots, as a template describes them. */
export interface TemplateReport {
  /** The name of the component. */
  name: string;
  /** The template's slots that the account has. */
  slots: {
    /** The slot's place in the account. */
    index: number;
    /** The slot's name in the template. */
    name?: string;
    /** The template's description of the slot. */
    description?: string;
    /** The word of a value slot. */
    value?: TypedWord;
    /** The entries of a map. */
    entries?: {
      /** The raw key. */
      key: TypedWord;
      /** The value under that key. */
      value: TypedWord;
    }[];
  }[];
  /** The places where the account and the template disagree. */
  mismatches: string[];
}

/** An account, bare or in a file. */
export type AccountKind = 'account' | 'account-file';

/** What `inspect` says of an account. */
export interface AccountInspection extends ReadHead<AccountKind>, AccountFields {
  /** The entries of every map. */
  maps: MapJson[];
  /** Present if a template was given. */
  template?: TemplateReport;
}

/** What `inspect` says of anything but an account. */
export type OtherInspection =
  (ReadHead<'note' | 'note-file'> & NoteFields) | (ReadHead<'delta'> & DeltaFields) | (ReadHead<'patch'> & PatchFields);

/** The result of `inspect`. Testing `kind` tells TypeScript which fields there are. */
export type InspectReport = AccountInspection | OtherInspection;

/** What `verify` adds to a report. */
export interface Checked {
  /** Every check with its result, including those that were skipped. */
  checks: Check[];
}

/** The result of `verify`. Of an account file that fails the check `encoding`, it gives only the id and the hashes. */
export type VerifyReport = Checked &
  ((ReadHead<AccountKind> & AccountHashes & Partial<AccountFields>) | OtherInspection);

/** One place in which two objects differ. */
export interface Difference {
  /** The place, such as `nonce` or `storage[shop::prices][0x...]`. */
  path: string;
  /** How the second object differs from the first. */
  change: 'added' | 'removed' | 'changed';
  /** What the first object has there. It is never given for a secret key. */
  a?: string;
  /** What the second object has there. */
  b?: string;
}

/** The result of `diff`. */
export interface DiffReport {
  /** True if there is no difference. */
  ok: boolean;
  /** The places that differ. */
  differences: Difference[];
  /** The checks that either object fails, and whether it holds secret keys. */
  warnings: string[];
}
