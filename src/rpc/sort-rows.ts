import { viewOf } from '../binary/bytes.js';
import { KEY_SIZE } from '../records/layout.js';
import { Context } from '../runtime/context.js';
import type { ScratchFile } from '../runtime/scratch.js';
import { Sorter } from '../sort/sorter.js';
import type { Client } from './client.js';

/** A row is one item of an answer. Its key is 32 bytes as latin1 text, which compares as the bytes do. */
export interface Row {
  key: string;
  text: string;
}

/** An answer goes to disk when its text is longer than this. */
const MOST_IN_MEMORY = 4 * 2 ** 20;

/** An entry of the sorter is a key, then the offset (a double) and the length (a u32) of its text in the file. */
const [OFFSET, LENGTH, ENTRY_SIZE] = [KEY_SIZE, KEY_SIZE + 8, KEY_SIZE + 12];

/** This class keeps the texts in a scratch file and sorts only their keys, so that large accounts are written once. */
class RowsOnDisk {
  readonly #client: Client;
  readonly #context: Context;
  readonly #sorter: Sorter;
  #file: ScratchFile | undefined;

  constructor(client: Client, scratch: string | undefined) {
    this.#client = client;
    // With a single thread the sort would run on this one, and block other requests.
    this.#context = new Context({ scratch, signal: client.signal, threads: 2 });
    this.#sorter = new Sorter(this.#context, ENTRY_SIZE);
  }

  add(rows: Row[]): void {
    this.#file ??= this.#context.scratch.file();
    const entries = Buffer.alloc(rows.length * ENTRY_SIZE);
    let offset = this.#file.append(Buffer.from(rows.map(({ text }) => text).join('')));
    for (const [index, { key, text }] of rows.entries()) {
      const [at, length] = [index * ENTRY_SIZE, Buffer.byteLength(text)];
      entries.write(key, at, 'latin1');
      entries.writeDoubleBE(offset, at + OFFSET);
      entries.writeUInt32BE(length, at + LENGTH);
      offset += length;
    }
    this.#sorter.add(entries);
  }

  async *sorted(): AsyncGenerator<string[]> {
    let room = Buffer.alloc(0);
    let texts: string[] = [];
    for await (const entries of this.#sorter.sorted()) {
      const view = viewOf(entries);
      for (let at = 0; at < entries.length; at += ENTRY_SIZE) {
        const length = view.getUint32(at + LENGTH);
        if (length > room.length) room = Buffer.alloc(2 * length);
        this.#file?.read(room.subarray(0, length), view.getFloat64(at + OFFSET));
        texts.push(room.toString('utf8', 0, length));
        if (!this.#client.mustPause) continue;
        yield texts;
        texts = [];
        await this.#client.pause();
      }
    }
    yield texts;
  }

  close(): Promise<void> {
    return this.#context.close();
  }
}

/** Yields the rows' texts in the order of their keys, in bounded memory. It yields nothing before it has all rows. */
export async function* sortRows(
  batches: AsyncIterable<Row[]>,
  client: Client,
  scratch: string | undefined,
): AsyncGenerator<string[]> {
  let onDisk: RowsOnDisk | undefined;
  const held: Row[] = [];
  let heldSize = 0;
  try {
    for await (const rows of batches) {
      for (const row of rows) {
        held.push(row);
        heldSize += row.text.length;
      }
      if (heldSize <= MOST_IN_MEMORY) continue;
      onDisk ??= new RowsOnDisk(client, scratch);
      onDisk.add(held.splice(0));
      heldSize = 0;
    }
    if (onDisk) {
      onDisk.add(held.splice(0));
      yield* onDisk.sorted();
    } else yield held.sort((a, b) => (a.key < b.key ? -1 : 1)).map(({ text }) => text);
  } finally {
    await onDisk?.close();
  }
}
