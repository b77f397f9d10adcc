// Format 0.0.2 of the MastForest has new debug information, which may be left out. Its blocks state their batches.
import { array, type Fields, option, readCount, struct, variants } from '../../../binary/combinators.js';
import type { Cursor } from '../../../binary/cursor.js';
import { u8, u16, u32, u64 } from '../../../binary/scalars.js';
import { skip, type Wire } from '../../../binary/wire.js';
import type { CodeRules } from '../../protocol.js';
import { decorator, errorMessages, readHeader, readInterleavedNodes, stringTable } from '../../wire/forest.js';
import { BATCH_SIZE, GROUP_SIZE, groupFelts, type Operation, readOperations } from '../../wire/operations.js';
import { blob, list, vint, word } from '../../wire/primitives.js';

/** This flag says that the debug information is left out. */
export const STRIPPED = 1;

const perNode = <T>(item: Wire<T>) => struct({ items: list(item), starts: list(vint) });
const perOperation = struct({ items: list(u32), operationStarts: list(vint), nodeStarts: list(vint) });

export const VARIABLE_PLACES = { stack: u8, memory: u32, constant: u64, local: u16, expression: blob };

export function debugInfo(places: Fields): Wire<unknown> {
  const variable = struct({
    name: blob,
    place: variants(places, u8),
    type: option(u32),
    argument: option(u32),
    source: option(struct({ file: blob, line: u32, column: u32 })),
  });
  return struct({
    decoratorData: blob,
    decoratorStrings: stringTable,
    decorators: list(decorator),
    errorMessages,
    ofOperations: perOperation,
    beforeNodes: perNode(u32),
    afterNodes: perNode(u32),
    procedureNames: list(struct({ root: word, name: blob })),
    sourceData: blob,
    sourceStrings: stringTable,
    sources: list(u32),
    sourcesOfNodes: perNode(struct({ operation: vint, source: u32 })),
    variables: list(variable),
    variablesOfOperations: perOperation,
  });
}

/** Each batch has eight nibbles that count the operations in its felts, and later a byte that marks the padded groups. */
const BYTES_PER_BATCH = 5;

export interface Batch {
  /** The operations in each of the eight felts. A felt that holds an immediate has none. */
  groups: Operation[][];
  felts: bigint[];
  /** How many of the felts are in use. */
  used: number;
  padding: number;
}

function statedBatch(sizes: number, padding: number, take: (count: number) => Operation[], cursor: Cursor): Batch {
  const batch: Batch = { groups: [], felts: [], used: 0, padding };
  const { groups, felts } = batch;
  for (let place = 0; place < BATCH_SIZE; place++) {
    const size = (sizes >>> (4 * place)) & 15;
    if (size > (felts.length > place ? 0 : GROUP_SIZE)) throw cursor.error('a group of operations has no room');
    groups.push(take(size));
    if (felts.length === place) felts.push(...groupFelts(groups[place]));
    if (size > 0) batch.used = felts.length;
  }
  if (felts.length > BATCH_SIZE) throw cursor.error('an immediate has no room in its batch');
  return batch;
}

/** The VM runs the groups as the file states them, so the digest is computed from those and not from a new packing. */
export function readBatches(cursor: Cursor, immediates: CodeRules['immediates']): Batch[] {
  const operations = readOperations(cursor, immediates);
  const sizes = array(u32, readCount(cursor, BYTES_PER_BATCH, u32)).read(cursor);
  const padding = cursor.borrow(sizes.length);
  let taken = 0;
  const take = (count: number) => {
    taken += count;
    return operations.slice(taken - count, taken);
  };
  const batches = sizes.map((packed, at) => statedBatch(packed, padding[at], take, cursor));
  if (taken !== operations.length) throw cursor.error('the batches do not add up to the operations');
  return batches;
}

export const batchFelts = (batches: readonly Batch[]) => batches.flatMap(({ felts }) => felts);

const debug = debugInfo(VARIABLE_PLACES);

export const batchedCode = {
  readForest(cursor) {
    const flags = readHeader(cursor, 2, [0, STRIPPED]);
    const { decorators: _, ...forest } = readInterleavedNodes(cursor);
    if (flags !== STRIPPED) skip(debug, cursor);
    return forest;
  },
  readBlock: (cursor, immediates) => batchFelts(readBatches(cursor, immediates)),
} satisfies Partial<CodeRules>;
