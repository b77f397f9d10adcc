import { base58 } from '@scure/base';
import { SnapcodecError } from '../errors.js';

/** Spells bytes in base58, as Solana prints addresses and hashes. */
export function toBase58(bytes: Uint8Array): string {
  return base58.encode(bytes);
}

/**
 * Returns the bytes that base58 text stands for. An address or a hash gives 32 of them.
 * @throws SnapcodecError with the code USAGE if the text is not base58.
 */
export function parseBase58(text: string): Uint8Array {
  const bytes = typeof text === 'string' ? fromBase58(text) : undefined;
  if (bytes) return bytes;
  if (typeof text !== 'string') throw new SnapcodecError('USAGE', 'base58 must be a string', { found: typeof text });
  // The message leaves out the rest of the text, which could be a secret key.
  const stray = /[^1-9A-HJ-NP-Za-km-z]/u.exec(text);
  if (!stray) throw new SnapcodecError('USAGE', 'the text is too long to decode as base58');
  throw new SnapcodecError('USAGE', 'the text is not base58', { offset: stray.index, found: JSON.stringify(stray[0]) });
}

/** Returns undefined if the text is not base58. */
export function fromBase58(text: string): Uint8Array | undefined {
  try {
    return base58.decode(text);
  } catch {
    return undefined;
  }
}

/** Decodes a pubkey or a hash. Returns undefined unless the text is base58 for exactly 32 bytes. */
export function keyFromBase58(text: string): Uint8Array | undefined {
  const bytes = text.length <= 44 ? fromBase58(text) : undefined;
  return bytes?.length === 32 ? bytes : undefined;
}

/** Decodes an address that is written in the source or has already been validated. */
export function address(text: string): Uint8Array {
  return base58.decode(text);
}
