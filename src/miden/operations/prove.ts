import { SnapcodecError } from '../../errors.js';
import { idFromText } from '../address.js';
import {
  headerElements,
  mapEntries,
  slotKey,
  storageElements,
  vaultEntries,
  vaultTreeKey,
} from '../commitments/account.js';
import { isZeroWord, parseWord, sameWord, type Word, type WordEntry, wordToHex } from '../field.js';
import type { Account, MidenObject, SlotKey } from '../model.js';
import { requireAccount } from '../parts.js';
import type { Protocol } from '../protocol.js';
import { protocolOf } from '../protocols/index.js';
import type { WitnessReport } from '../schemas.js';
import { hashLeaf } from '../trees/leaf.js';
import { RecordingMap } from '../trees/recording-map.js';
import { Smt } from '../trees/smt.js';
import type { SmtWitness } from '../trees/witness.js';
import { idVersionOf, typeOf } from '../wire/account-id.js';
import { examineAccount, requirePassed, toWord } from './verify.js';

/** What `prove` is to prove. A word is four felts, or text that `parseWord` reads. */
export interface ProveRequest {
  /** The raw keys to prove, each with the name or the index of its map. */
  keys?: readonly { slot: SlotKey; key: Word | string }[];
  /** The assets to prove. Each is the id or the address of a fungible faucet, or an asset's vault key or value. */
  assets?: readonly (Word | string)[];
}

/** The witness for one map, or for the vault. */
export interface TreeWitness extends SmtWitness {
  /** The map's slot. It is missing for the vault. */
  slot?: SlotKey;
  /** The root of the tree. */
  root: Word;
  /**
   * The keys in the order of the request. `rawKey` is given where the tree holds its hash, which is `treeKey`.
   * The value of an absent key is the zero word.
   */
  openings: { rawKey?: Word; treeKey: Word; value: Word }[];
}

/** The result of `prove`: witnesses, and the felts that tie their roots to the account's commitment. */
export interface AccountProof {
  /** The protocol that the account was read as. */
  protocol: string;
  /** The account's commitment. */
  commitment: Word;
  /** One witness for each map that was asked about, and then one for the vault. */
  witnesses: TreeWitness[];
  /** The felts whose hash is the commitment. They include the vault's root and the storage commitment. */
  headerElements: bigint[];
  /** The felts whose hash is the storage commitment. They show every slot's word, so they are given only for a map. */
  storageElements?: bigint[];
}

function witnessOf(
  { hasher }: Protocol,
  entries: WordEntry[],
  keys: Omit<TreeWitness['openings'][number], 'value'>[],
): TreeWitness {
  const tree = Smt.fromEntries(hasher, entries);
  const recording = new RecordingMap(tree);
  const openings = keys.map((key) => ({ ...key, value: recording.get(key.treeKey) }));
  return { root: tree.root, openings, ...recording.witness() };
}

function findMap({ storage }: Account, wanted: SlotKey): { slot: SlotKey; entries: WordEntry[] } {
  const maps = storage.flatMap((slot, index) =>
    slot.content.type === 'map' ? [{ slot: slotKey(slot, index), index, entries: slot.content.value }] : [],
  );
  const found = maps.find(({ slot, index }) => slot === wanted || `${index}` === `${wanted}`);
  if (found) return found;
  const expected = maps.length > 0 ? `one of ${maps.map(({ slot }) => slot).join(', ')}` : 'an account with a map';
  throw new SnapcodecError('USAGE', 'the slot is not a map of this account', { expected, found: `${wanted}` });
}

function mapWitnesses(protocol: Protocol, account: Account, keys: NonNullable<ProveRequest['keys']>): TreeWitness[] {
  const asked = keys.map(({ slot, key }) => ({ slot: findMap(account, slot).slot, rawKey: toWord(key) }));
  return [...new Set(asked.map(({ slot }) => slot))].map((slot) => {
    const ofSlot = asked
      .filter((key) => key.slot === slot)
      .map(({ rawKey }) => ({ rawKey, treeKey: protocol.hasher.hashElements(rawKey) }));
    return { slot, ...witnessOf(protocol, mapEntries(protocol, findMap(account, slot).entries), ofSlot) };
  });
}

/** A faucet stands for all that the vault holds of its token. In 0.14 and 0.15 that can be two balances. */
function vaultKeys({ assets, account }: Protocol, { vault }: Account, wanted: Word | string): Word[] {
  const faucet = typeof wanted === 'string' ? idFromText(wanted.trim()) : undefined;
  if (!faucet) {
    const word = typeof wanted === 'string' ? parseWord(wanted) : wanted;
    const held = vault.find((asset) => asset.type === 'non-fungible' && sameWord(asset.value, word));
    return [held ? assets.key(held) : word];
  }
  if (idVersionOf(faucet.prefix) !== account.idVersion)
    throw new SnapcodecError('USAGE', "the faucet's id is of another protocol than the account", {
      found: `${wanted}`,
    });
  if (!['fungible-faucet', 'unspecified'].includes(typeOf(faucet.prefix))) {
    throw new SnapcodecError('USAGE', 'not a fungible faucet; name a non-fungible asset by its vault key', {
      found: `${wanted}`,
    });
  }
  const keys = [false, true].map((callbacks) => assets.key({ type: 'fungible', faucet, amount: 0n, callbacks }));
  const isHeld = (key: Word) => vault.some((asset) => sameWord(assets.key(asset), key));
  // Both keys are in one leaf, so either proves that the other is absent too.
  return sameWord(keys[0], keys[1]) || !isHeld(keys[1]) ? [keys[0]] : keys.filter(isHeld);
}

/**
 * Builds the smallest witness for some of an account's map keys and assets. What is absent is proved absent.
 *
 * @example
 * const proof = prove(decode(readFileSync('shop.mac')), { keys: [{ slot: 'shop::prices', key: '0,0,0,7' }] });
 * console.log(proof.witnesses[0].openings[0].value);
 */
export function prove(object: MidenObject, { keys = [], assets = [] }: ProveRequest): AccountProof {
  const protocol = protocolOf(object.protocol);
  const account = requireAccount(object);
  if (keys.length + assets.length === 0)
    throw new SnapcodecError('USAGE', 'nothing to prove; pass --slot and --key, or --asset');
  const assetKeys = assets
    .flatMap((asset) => vaultKeys(protocol, account, asset))
    .map((key) => ({ ...(protocol.assets.hashesKeys && { rawKey: key }), treeKey: vaultTreeKey(protocol, key) }));
  const witnesses = mapWitnesses(protocol, account, keys);
  if (assets.length > 0) witnesses.push(witnessOf(protocol, vaultEntries(protocol, account.vault), assetKeys));
  const { commitments, checks } = examineAccount(object);
  requirePassed('account', checks);
  return {
    protocol: object.protocol,
    commitment: commitments.commitment,
    witnesses,
    headerElements: headerElements(protocol, account, commitments),
    ...(keys.length > 0 && { storageElements: storageElements(protocol, account.storage, commitments.slotValues) }),
  };
}

export function witnessReport(
  { hasher }: Protocol,
  { slot, root, openings, leaves, nodes }: TreeWitness,
): WitnessReport {
  return {
    ...(slot !== undefined && { slot }),
    root: wordToHex(root),
    openings: openings.map(({ rawKey, treeKey, value }) => ({
      ...(rawKey && { rawKey: wordToHex(rawKey) }),
      treeKey: wordToHex(treeKey),
      index: `${treeKey[3]}`,
      value: wordToHex(value),
      present: !isZeroWord(value),
    })),
    leaves: leaves.map((leaf) => ({
      index: `${leaf.index}`,
      leafHash: wordToHex(hashLeaf(hasher, leaf)),
      leafEntries: leaf.entries.map(({ key, value }) => [wordToHex(key), wordToHex(value)]),
    })),
    nodes: nodes.map(({ index, hash }) => ({
      depth: index.depth,
      position: `${index.position}`,
      hash: wordToHex(hash),
    })),
  };
}
