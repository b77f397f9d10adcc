import { type ErrorCode, SnapcodecError } from './errors.js';

/** The codecs of one family, by version. */
export class Registry<Codec extends { readonly version: string }> {
  readonly #codecs = new Map<string, Codec>();
  readonly #noun: string;
  readonly #unknown: ErrorCode;

  /** `noun` says what a version is called in this family, and `unknown` is the code for one that is not here. */
  constructor(noun: string, unknown: ErrorCode) {
    this.#noun = noun;
    this.#unknown = unknown;
  }

  /** Returns a function that takes the codec out again. */
  register(codec: Codec): () => void {
    if (this.#codecs.has(codec.version)) {
      throw new SnapcodecError('USAGE', `${this.#noun} ${codec.version} is already registered`);
    }
    this.#codecs.set(codec.version, codec);
    return () => {
      if (this.#codecs.get(codec.version) === codec) this.#codecs.delete(codec.version);
    };
  }

  /** Pass `USAGE` as the code when the version came from the caller and not from a file. */
  get(version: string, code: ErrorCode = this.#unknown): Codec {
    const codec = this.#codecs.get(version);
    if (codec) return codec;
    throw new SnapcodecError(code, `unknown ${this.#noun}`, {
      expected: `one of ${[...this.#codecs.keys()].join(', ')}`,
      found: JSON.stringify(version),
    });
  }

  all(): Codec[] {
    return [...this.#codecs.values()];
  }
}
