import { type ErrorPlace, SnapcodecError } from '../errors.js';
import { viewOf } from './bytes.js';

/** A position in bytes that are all in memory. No read passes their end. */
export class Cursor {
  readonly bytes: Uint8Array;
  readonly view: DataView;
  offset: number;

  constructor(bytes: Uint8Array, offset = 0) {
    // A plain view, so that decoded values have one type whether or not a Buffer came in.
    this.bytes = new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.byteLength);
    this.view = viewOf(bytes);
    this.offset = offset;
  }

  get remaining(): number {
    return this.bytes.length - this.offset;
  }

  /** Moves past `size` bytes and returns the offset at which they start. */
  advance(size: number): number {
    const start = this.offset;
    if (size > this.bytes.length - start) {
      throw this.error('the data ends in the middle of a field', {
        expected: `${size} bytes`,
        found: `${this.remaining}`,
      });
    }
    this.offset = start + size;
    return start;
  }

  /** The next `size` bytes, as a view of the input. */
  borrow(size: number): Uint8Array {
    const start = this.advance(size);
    return this.bytes.subarray(start, start + size);
  }

  /** A fault at the current offset, unless `place` gives another. */
  error(reason: string, place: ErrorPlace = {}): SnapcodecError {
    return new SnapcodecError('BAD_ENCODING', reason, { offset: this.offset, ...place });
  }
}
