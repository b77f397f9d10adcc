import { SnapcodecError } from '../../errors.js';
import { isBlank } from '../zeros.js';
import { BLOCK } from './header.js';

/** A position in the unpacked stream. What it returns is borrowed until the next call. */
export class TarInput {
  position = 0;
  readonly #chunks: AsyncIterator<Uint8Array>;
  readonly #block = new Uint8Array(BLOCK);
  #chunk: Uint8Array = new Uint8Array(0);
  #at = 0;

  constructor(chunks: AsyncIterator<Uint8Array>) {
    this.#chunks = chunks;
  }

  /** Returns at least one byte and at most `most`. */
  async take(most: number): Promise<Uint8Array> {
    if (this.#at === this.#chunk.length && !(await this.#refill())) throw cutShort();
    return this.#advance(most);
  }

  async skipTo(position: number): Promise<void> {
    while (this.position < position) await this.take(position - this.position);
  }

  /** Fills `into`, as far as the stream goes. Returns the part that was filled. */
  async fill(into: Uint8Array = this.#block): Promise<Uint8Array> {
    let filled = 0;
    while (filled < into.length && (this.#at < this.#chunk.length || (await this.#refill()))) {
      const bytes = this.#advance(into.length - filled);
      into.set(bytes, filled);
      filled += bytes.length;
    }
    return into.subarray(0, filled);
  }

  /** Fills `into`; by default, reads one block. */
  async read(into: Uint8Array = this.#block): Promise<Uint8Array> {
    if ((await this.fill(into)).length < into.length) throw cutShort();
    return into;
  }

  /** Reads to the end. Returns how many bytes that took, or 0 if all were zeros. `check` sees the count as it grows. */
  async drain(check: (count: number) => void): Promise<number> {
    const start = this.position;
    let blank = true;
    do {
      const rest = this.#advance(2 ** 20);
      check(this.position - start);
      blank &&= isBlank(rest);
    } while (this.#at < this.#chunk.length || (await this.#refill()));
    return blank ? 0 : this.position - start;
  }

  #advance(most: number): Uint8Array {
    const bytes = this.#chunk.subarray(this.#at, Math.min(this.#at + most, this.#chunk.length));
    this.#at += bytes.length;
    this.position += bytes.length;
    return bytes;
  }

  async #refill(): Promise<boolean> {
    for (let next = await this.#chunks.next(); !next.done; next = await this.#chunks.next()) {
      this.#chunk = next.value;
      this.#at = 0;
      if (next.value.length > 0) return true;
    }
    return false;
  }
}

export function cutShort(): SnapcodecError {
  return new SnapcodecError('TRUNCATED', "the archive is truncated: it stops before the tar's end mark");
}
