/** The packed bytes of an archive, wherever they come from. */
export interface Source {
  readonly size: number | undefined;
  /** Reads at least one byte, unless `position` is at or past the end. */
  read(into: Uint8Array, position: number): Promise<number>;
  /** A file that holds all that has been read so far, for workers to read it too. */
  descriptor(): number | undefined;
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
