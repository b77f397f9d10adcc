// Format 0.0.2 of the MastForest: new debug information, which may be left out, and blocks that state their batches.
import { array, option, readCount, struct, variants } from '../../../binary/combinators.js';
import type { Cursor } from '../../../binary/cursor.js';
import { u8, u16, u32, u64 } from '../../../binary/scalars.js';
import { skip, type Wire } from '../../../binary/wire.js';
import type { CodeRules } from '../../protocol.js';
import { decorator, errorMessages, stringTable } from '../../wire/forest.js';
import { BATCH_SIZE, GROUP_SIZE, groupFelts, type Operation, readOperations } from '../../wire/operations.js';
import { blob, checked, list, vint, word } from '../../wire/primitives.js';

const FULL = 0x0200_0000;
const STRIPPED = FULL + 1;

const header = checked(u32, (value) =>
  value === FULL || value === STRIPPED ? undefined : { reason: 'the code has the format of another protocol' },
);

const perNode = <T>(item: Wire<T>) => struct({ items: list(item), starts: list(vint) });
const perOperation = struct({ items: list(u32), operationStarts: list(vint), nodeStarts: list(vint) });

const variable = struct({
  name: blob,
  place: variants({ stack: u8, memory: u32, constant: u64, local: u16, expression: blob }, u8),
  type: option(u32),
  argument: option(u32),
  source: option(struct({ file: blob, line: u32, column: u32 })),
});

const debugInfo = struct({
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

/** For each batch, eight nibbles that count the operations in each felt; later a byte that marks the padded groups. */
const BYTES_PER_BATCH = 5;

/** The VM runs the groups as the file states them, so the digest is computed from those and not from a new packing. */
function statedBatch(sizes: number, take: (count: number) => Operation[], cursor: Cursor): bigint[] {
  const felts: bigint[] = [];
  for (let place = 0; place < BATCH_SIZE; place++) {
    const size = (sizes >>> (4 * place)) & 15;
    if (size > (felts.length > place ? 0 : GROUP_SIZE)) throw cursor.error('a group of operations has no room');
    if (felts.length === place) felts.push(...groupFelts(take(size)));
  }
  if (felts.length > BATCH_SIZE) throw cursor.error('an immediate has no room in its batch');
  return felts;
}

function readBlock(cursor: Cursor, immediates: CodeRules['immediates']): bigint[] {
  const operations = readOperations(cursor, immediates);
  const batches = array(u32, readCount(cursor, BYTES_PER_BATCH, u32)).read(cursor);
  cursor.advance(batches.length);
  let taken = 0;
  const take = (count: number) => {
    taken += count;
    return operations.slice(taken - count, taken);
  };
  const felts = batches.flatMap((sizes) => statedBatch(sizes, take, cursor));
  if (taken !== operations.length) throw cursor.error('the batches do not add up to the operations');
  return felts;
}

export const batchedCode = {
  readHeader: (cursor) => header.read(cursor) === FULL,
  skipDebugInfo: (cursor) => skip(debugInfo, cursor),
  readBlock,
} satisfies Partial<CodeRules>;
