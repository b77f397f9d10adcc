import { copyOf, equal } from '../../binary/bytes.js';
import { transform } from '../../binary/combinators.js';
import { fixedBytes } from '../../binary/scalars.js';
import type { Wire } from '../../binary/wire.js';
import { named } from './primitives.js';

/** The signature schemes whose keys an account file can hold. */
export type KeyScheme = 'falcon-512' | 'secp256k1';

const SIZES: Record<KeyScheme, number> = { 'falcon-512': 1281, secp256k1: 32 };

/** An unencrypted secret key. The bytes are private, so that logging an account file cannot show them. */
export class SecretKey {
  /** The signature scheme that the key is for. */
  readonly scheme: KeyScheme;
  readonly #bytes: Uint8Array;

  constructor(scheme: KeyScheme, bytes: Uint8Array) {
    this.scheme = scheme;
    this.#bytes = copyOf(bytes);
  }

  /** Returns a copy of the secret bytes. */
  reveal(): Uint8Array {
    return copyOf(this.#bytes);
  }

  /** Compares two keys without revealing either. */
  equals(other: SecretKey): boolean {
    return this.scheme === other.scheme && equal(this.#bytes, other.#bytes);
  }
}

export function keyBytes(scheme: KeyScheme): Wire<SecretKey> {
  return transform(
    fixedBytes(SIZES[scheme]),
    (bytes) => new SecretKey(scheme, bytes),
    (key) => key.reveal(),
  );
}

/** `codes` gives the byte that stands for each scheme of a protocol. */
export function secretKey(codes: Partial<Record<KeyScheme, number>>): Wire<SecretKey> {
  const scheme = named('key scheme', codes);
  return {
    minSize: scheme.minSize,
    read: (cursor) => keyBytes(scheme.read(cursor)).read(cursor),
    write(writer, key) {
      scheme.write(writer, key.scheme);
      keyBytes(key.scheme).write(writer, key);
    },
  };
}
