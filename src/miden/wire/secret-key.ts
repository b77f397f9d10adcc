import { copyOf, equal } from '../../binary/bytes.js';
import { fixedBytes } from '../../binary/scalars.js';
import type { Wire } from '../../binary/wire.js';
import { named } from './primitives.js';

const SIZES = { 'falcon-512': 1281, secp256k1: 32 };

export type KeyScheme = keyof typeof SIZES;

/** An unencrypted secret key. The bytes are private, so that logging an account file cannot show them. */
export class SecretKey {
  readonly scheme: KeyScheme;
  readonly #bytes: Uint8Array;

  constructor(scheme: KeyScheme, bytes: Uint8Array) {
    this.scheme = scheme;
    this.#bytes = copyOf(bytes);
  }

  reveal(): Uint8Array {
    return copyOf(this.#bytes);
  }

  equals(other: SecretKey): boolean {
    return this.scheme === other.scheme && equal(this.#bytes, other.#bytes);
  }
}

/** `codes` gives the byte that stands for each scheme of a protocol. */
export function secretKey(codes: Partial<Record<KeyScheme, number>>): Wire<SecretKey> {
  const scheme = named('key scheme', codes);
  return {
    minSize: scheme.minSize,
    read(cursor) {
      const name = scheme.read(cursor);
      return new SecretKey(name, cursor.borrow(SIZES[name]));
    },
    write(writer, key) {
      scheme.write(writer, key.scheme);
      fixedBytes(SIZES[key.scheme]).write(writer, key.reveal());
    },
  };
}
