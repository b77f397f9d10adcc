// https://docs.rs/spl-token-2022-interface/3.1.1/spl_token_2022_interface/extension/enum.ExtensionType.html
import { viewOf } from '../binary/bytes.js';
import { array, string, transform, vec } from '../binary/combinators.js';
import { Float64, f64, fixedBytes, i64, u8, u16, u32, u64 } from '../binary/scalars.js';
import type { ValueOf, Wire } from '../binary/wire.js';
import { displayFloat } from '../text/floats.js';
import type { Json } from '../text/json.js';
import { key, shown, toBase64, tryRead, unlessZero } from './fields.js';

const optionalKey = unlessZero(key);
/** Token-2022 takes any byte but 0 as true. */
const flag = transform(u8, Boolean, Number);
const i16 = transform(
  u16,
  (bits) => (bits << 16) >> 16,
  (value) => value & 0xffff,
);
const multiplier = transform(
  f64,
  ({ value }) => displayFloat(value),
  (text) => Float64.of(floatOf(text)),
);
const text = string(u32);

/** Reads back what `displayFloat` wrote. */
export function floatOf(text: string): number {
  return Number(text.replace('inf', 'Infinity'));
}

const base64 = (size: number) => transform(fixedBytes(size), toBase64, (value) => Buffer.from(value, 'base64'));
const elGamalKey = base64(32);
const ciphertext = base64(64);
const decryptable = base64(36);

export const ACCOUNT_STATES = ['uninitialized', 'initialized', 'frozen'] as const;
const accountState = transform(
  u8,
  (state) => ACCOUNT_STATES[state] ?? 'uninitialized',
  (state) => ACCOUNT_STATES.indexOf(state),
);

const transferFee = shown({ epoch: u64, maximumFee: u64, transferFeeBasisPoints: u16 });

/** Which kind of account an extension belongs to. */
export type Base = 'mint' | 'account';

const ofMint = <T extends Json>(state: Wire<T>) => ({ base: 'mint' as Base, state });
const ofAccount = <T extends Json>(state: Wire<T>) => ({ base: 'account' as Base, state });
/** An extension without a state. Agave shows it whatever its length, on a mint or on an account. */
const MARKER = { base: undefined, state: undefined };

/** The extensions in the order of their type numbers, which start at 1, under the names that `jsonParsed` gives them. */
const EXTENSIONS = {
  transferFeeConfig: ofMint(
    shown({
      transferFeeConfigAuthority: optionalKey,
      withdrawWithheldAuthority: optionalKey,
      withheldAmount: u64,
      olderTransferFee: transferFee,
      newerTransferFee: transferFee,
    }),
  ),
  transferFeeAmount: ofAccount(shown({ withheldAmount: u64 })),
  mintCloseAuthority: ofMint(shown({ closeAuthority: optionalKey })),
  confidentialTransferMint: ofMint(
    shown({ authority: optionalKey, autoApproveNewAccounts: flag, auditorElgamalPubkey: unlessZero(elGamalKey) }),
  ),
  confidentialTransferAccount: ofAccount(
    shown({
      approved: flag,
      elgamalPubkey: elGamalKey,
      pendingBalanceLo: ciphertext,
      pendingBalanceHi: ciphertext,
      availableBalance: ciphertext,
      decryptableAvailableBalance: decryptable,
      allowConfidentialCredits: flag,
      allowNonConfidentialCredits: flag,
      pendingBalanceCreditCounter: u64,
      maximumPendingBalanceCreditCounter: u64,
      expectedPendingBalanceCreditCounter: u64,
      actualPendingBalanceCreditCounter: u64,
    }),
  ),
  defaultAccountState: ofMint(shown({ accountState })),
  immutableOwner: MARKER,
  memoTransfer: ofAccount(shown({ requireIncomingTransferMemos: flag })),
  nonTransferable: MARKER,
  interestBearingConfig: ofMint(
    shown({
      rateAuthority: optionalKey,
      initializationTimestamp: i64,
      preUpdateAverageRate: i16,
      lastUpdateTimestamp: i64,
      currentRate: i16,
    }),
  ),
  cpiGuard: ofAccount(shown({ lockCpi: flag })),
  permanentDelegate: ofMint(shown({ delegate: optionalKey })),
  nonTransferableAccount: MARKER,
  transferHook: ofMint(shown({ authority: optionalKey, programId: optionalKey })),
  transferHookAccount: ofAccount(shown({ transferring: flag })),
  confidentialTransferFeeConfig: ofMint(
    shown({
      authority: optionalKey,
      withdrawWithheldAuthorityElgamalPubkey: elGamalKey,
      harvestToMintEnabled: flag,
      withheldAmount: ciphertext,
    }),
  ),
  confidentialTransferFeeAmount: ofAccount(shown({ withheldAmount: ciphertext })),
  metadataPointer: ofMint(shown({ authority: optionalKey, metadataAddress: optionalKey })),
  tokenMetadata: ofMint(
    shown({
      updateAuthority: optionalKey,
      mint: key,
      name: text,
      symbol: text,
      uri: text,
      additionalMetadata: vec(array(text, 2), u32),
    }),
  ),
  groupPointer: ofMint(shown({ authority: optionalKey, groupAddress: optionalKey })),
  tokenGroup: ofMint(shown({ updateAuthority: optionalKey, mint: key, size: u64, maxSize: u64 })),
  groupMemberPointer: ofMint(shown({ authority: optionalKey, memberAddress: optionalKey })),
  tokenGroupMember: ofMint(shown({ mint: key, group: key, memberNumber: u64 })),
  confidentialMintBurn: ofMint(
    shown({
      confidentialSupply: ciphertext,
      decryptableSupply: decryptable,
      supplyElgamalPubkey: elGamalKey,
      pendingBurn: ciphertext,
    }),
  ),
  scaledUiAmountConfig: ofMint(
    shown({ authority: optionalKey, multiplier, newMultiplierEffectiveTimestamp: i64, newMultiplier: multiplier }),
  ),
  pausableConfig: ofMint(shown({ authority: optionalKey, paused: flag })),
  pausableAccount: MARKER,
  permissionedBurnConfig: ofMint(shown({ authority: optionalKey })),
};

export type ExtensionName = keyof typeof EXTENSIONS;
const NAMES = Object.keys(EXTENSIONS) as ExtensionName[];

/** An entry is a u16 type, a u16 length and the value. Type 0 ends the list. */
const ENTRY_HEADER = 4;
/** The program writes each type once. A forged list of repeats would otherwise become gigabytes of JSON. */
const MOST_ENTRIES = 256;

export function extensionType(name: ExtensionName): number {
  return NAMES.indexOf(name) + 1;
}

/** Where the value of the first entry of this type starts, among the entries from `start` to `end`, or -1. */
export function findExtensionAt(view: DataView, start: number, end: number, type: number): number {
  for (let at = start; at + ENTRY_HEADER <= end; at += ENTRY_HEADER + view.getUint16(at + 2, true)) {
    const found = view.getUint16(at, true);
    if (found === 0) break;
    if (found === type) return at + ENTRY_HEADER + view.getUint16(at + 2, true) <= end ? at + ENTRY_HEADER : -1;
  }
  return -1;
}

/** The length of the value that `findExtensionAt` found. */
export function extensionLengthAt(view: DataView, valueStart: number): number {
  return view.getUint16(valueStart - 2, true);
}

/** The state of one extension. The result is undefined if the extension is absent or does not parse. */
export function readExtension<Name extends ExtensionName>(
  entries: Uint8Array,
  name: Name,
): ValueOf<(typeof EXTENSIONS)[Name]['state']> | undefined {
  const state = EXTENSIONS[name].state as Wire<ValueOf<(typeof EXTENSIONS)[Name]['state']>> | undefined;
  const view = viewOf(entries);
  const at = findExtensionAt(view, 0, entries.length, extensionType(name));
  if (!state || at < 0) return undefined;
  const value = entries.subarray(at, at + extensionLengthAt(view, at));
  return name === 'tokenMetadata' || value.length === state.minSize ? tryRead(state, value) : undefined;
}

/** One unknown type, or one length past the end, makes Agave drop the whole list. */
function namesIn(entries: Uint8Array): ExtensionName[] {
  const view = viewOf(entries);
  const names: ExtensionName[] = [];
  for (let at = 0; at + 2 <= entries.length && view.getUint16(at, true) !== 0; ) {
    const name = NAMES[view.getUint16(at, true) - 1];
    if (!name || at + ENTRY_HEADER > entries.length) return [];
    at += ENTRY_HEADER + view.getUint16(at + 2, true);
    if (at > entries.length || names.length === MOST_ENTRIES) return [];
    names.push(name);
  }
  return names;
}

/** The member `extensions` of `jsonParsed`, which is left out if there are none. */
export function parseExtensions(entries: Uint8Array, base: Base): Json[] | undefined {
  if (entries.length === 0) return undefined;
  // Agave shows the first entry of a type again for each repeat, so each type is decoded once.
  const byName: Partial<Record<ExtensionName, Json>> = {};
  const parse = (extension: ExtensionName): Json => {
    if (EXTENSIONS[extension] === MARKER) return { extension };
    const state = EXTENSIONS[extension].base === base ? readExtension(entries, extension) : undefined;
    return state ? { extension, state } : { extension: 'unparseableExtension' };
  };
  const list = namesIn(entries).map((name) => {
    byName[name] ??= parse(name);
    return byName[name];
  });
  return list.length > 0 ? list : undefined;
}
