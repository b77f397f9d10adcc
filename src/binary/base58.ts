import { base58 } from '@scure/base';

export function toBase58(bytes: Uint8Array): string {
  return base58.encode(bytes);
}

/** Undefined if the text is not base58. */
export function fromBase58(text: string): Uint8Array | undefined {
  try {
    return base58.decode(text);
  } catch {
    return undefined;
  }
}

/** A pubkey or a hash. Undefined unless the text is base58 for exactly 32 bytes. */
export function keyFromBase58(text: string): Uint8Array | undefined {
  const bytes = text.length <= 44 ? fromBase58(text) : undefined;
  return bytes?.length === 32 ? bytes : undefined;
}

/** For an address that is written in the source or has been validated. */
export function address(text: string): Uint8Array {
  return base58.decode(text);
}
