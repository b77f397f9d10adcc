import { copyOf } from '../../binary/bytes.js';
import { copyInto } from '../../binary/copy.js';

/** The packed bytes of an archive, wherever they come from. */
export interface Source {
  readonly size: number | undefined;
  /** The bytes are still arriving, from a sender who may have claimed any size. */
  readonly isArriving?: boolean;
  /** Reads at least one byte, unless `position` is at or past the end. */
  read(into: Uint8Array, position: number): Promise<number>;
  /** Throws INPUT_CHANGED if the bytes may no longer be the ones that were read before. */
  checkUnchanged(): void;
  /** Promises that, apart from what has been read so far, no byte will be asked for twice. */
  stopKeeping(): void;
}

/** Reads a source from front to back, through one buffer. */
export class SourceReader {
  /** Of the next byte, in the source. */
  position: number;
  readonly #source: Source;
  #buffer: Uint8Array;
  #start = 0;
  #end = 0;

  constructor(source: Source, bufferSize = 256 * 1024, position = 0) {
    this.#source = source;
    this.#buffer = new Uint8Array(bufferSize);
    this.position = position;
  }

  /** The next `count` bytes or more; fewer only at the end. They are borrowed until the next `peek`. */
  async peek(count: number): Promise<Uint8Array> {
    if (this.#end - this.#start < count) this.#makeRoom(count);
    while (this.#end - this.#start < count) {
      const read = await this.#source.read(this.#buffer.subarray(this.#end), this.position + this.#end - this.#start);
      if (read === 0) break;
      this.#end += read;
    }
    return this.#buffer.subarray(this.#start, this.#end);
  }

  /** Reads at least one byte into `into`, unless the source has ended. A large read bypasses the buffer. */
  async readInto(into: Uint8Array): Promise<number> {
    const buffered = this.#buffer.subarray(this.#start, Math.min(this.#end, this.#start + into.length));
    copyInto(into, 0, buffered);
    const count = buffered.length || (await this.#source.read(into, this.position));
    this.skip(count);
    return count;
  }

  /** Puts back the bytes that were read last, since a stream cannot be asked for them again. */
  unread(bytes: Uint8Array): void {
    const rest = copyOf(this.#buffer.subarray(this.#start, this.#end));
    this.#start = 0;
    this.#end = bytes.length + rest.length;
    if (this.#end > this.#buffer.length) this.#buffer = new Uint8Array(this.#end);
    copyInto(this.#buffer, 0, bytes);
    this.#buffer.set(rest, bytes.length);
    this.position -= bytes.length;
  }

  /** May go past what was peeked, and past the end. */
  skip(count: number): void {
    this.position += count;
    this.#start = Math.min(this.#start + count, this.#end);
  }

  #makeRoom(count: number): void {
    const unread = this.#buffer.subarray(this.#start, this.#end);
    if (count > this.#buffer.length) this.#buffer = new Uint8Array(2 * count);
    this.#buffer.set(unread);
    this.#start = 0;
    this.#end = unread.length;
  }
}
