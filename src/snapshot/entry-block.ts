const ENTRIES_PER_BLOCK = 1024;

/** Collects small entries of one width and passes them on in blocks, so that no array is made for each entry. */
export class EntryBlock {
  readonly view: DataView;
  readonly #bytes: Uint8Array;
  readonly #width: number;
  readonly #sink: (entries: Uint8Array) => void;
  #filled = 0;

  /** `sink` borrows the entries: the block is overwritten afterwards. */
  constructor(width: number, sink: (entries: Uint8Array) => void) {
    // The spare word keeps the stores away from the end of the view. See `copyWords`.
    this.view = new DataView(new ArrayBuffer(ENTRIES_PER_BLOCK * width + 8));
    this.#bytes = new Uint8Array(this.view.buffer, 0, ENTRIES_PER_BLOCK * width);
    this.#width = width;
    this.#sink = sink;
  }

  /** Returns the offset in `view` at which the caller writes the next entry. */
  next(): number {
    if (this.#filled === this.#bytes.length) this.flush();
    this.#filled += this.#width;
    return this.#filled - this.#width;
  }

  flush(): void {
    this.#sink(this.#bytes.subarray(0, this.#filled));
    this.#filled = 0;
  }
}
