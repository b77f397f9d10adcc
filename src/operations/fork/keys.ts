import { bls12_381 } from '@noble/curves/bls12-381.js';
import { ed25519 } from '@noble/curves/ed25519.js';
import { hkdf } from '@noble/hashes/hkdf.js';
import { sha256 } from '@noble/hashes/sha2.js';
import { concat, toHex } from '../../binary/bytes.js';

export interface Keypair {
  secretKey: Uint8Array;
  publicKey: Uint8Array;
}

export type ValidatorKeys = Record<'identity' | 'vote' | 'stake' | 'faucet', Keypair>;

/** solana-test-validator looks for these names. Without the vote keypair it treats the ledger as new and overwrites it. */
export const KEY_FILES: Record<keyof ValidatorKeys, string> = {
  identity: 'validator-keypair.json',
  stake: 'stake-account-keypair.json',
  faucet: 'faucet-keypair.json',
  vote: 'vote-account-keypair.json',
};

export function freshKeys(): ValidatorKeys {
  return { identity: ed25519.keygen(), vote: ed25519.keygen(), stake: ed25519.keygen(), faucet: ed25519.keygen() };
}

const text = (value: string): Uint8Array => new TextEncoder().encode(value);

export function keypairFile({ secretKey, publicKey }: Keypair): Uint8Array {
  return text(JSON.stringify([...secretKey, ...publicKey]));
}

/** Derives a voter's BLS key as Agave does: an Ed25519 signature seeds the KeyGen of the IETF draft on BLS signatures. */
export function blsKeyOf({ secretKey }: Keypair): Uint8Array {
  const seed = ed25519.sign(text('bls-key-derive-alpenglow'), secretKey);
  const material = hkdf(
    sha256,
    concat([seed, Uint8Array.of(0)]),
    sha256(text('BLS-SIG-KEYGEN-SALT-')),
    Uint8Array.of(0, 48),
    48,
  );
  const { BASE, Fn } = bls12_381.G1.Point;
  return BASE.multiply(BigInt(`0x${toHex(material)}`) % Fn.ORDER).toBytes();
}
