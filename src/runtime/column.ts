/** A growing list of u64 values that costs 8 bytes each, for tables with a row for each of half a million storages. */
export class Column {
  length = 0;
  #values = new BigUint64Array(16);

  push(value: bigint): void {
    if (this.length === this.#values.length) {
      const larger = new BigUint64Array(2 * this.length);
      larger.set(this.#values);
      this.#values = larger;
    }
    this.#values[this.length++] = value;
  }

  get values(): BigUint64Array {
    return this.#values.subarray(0, this.length);
  }
}

/** The row numbers of a table in the order of `first`, then of `second`. */
export function sortedRows(first: BigUint64Array, second: BigUint64Array): Uint32Array {
  const order = (column: BigUint64Array, a: number, b: number) =>
    column[a] < column[b] ? -1 : +(column[a] > column[b]);
  return Uint32Array.from(first.keys()).sort((a, b) => order(first, a, b) || order(second, a, b));
}
