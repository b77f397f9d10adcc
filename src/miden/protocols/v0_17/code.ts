// Code is written without its inner digests, so the reader computes them, and refuses a block that the VM could not run.
import type { Cursor } from '../../../binary/cursor.js';
import { disorder, repeats } from '../../checks/check.js';
import type { CodeRules } from '../../protocol.js';
import { readHeader } from '../../wire/forest.js';
import { BATCH_SIZE } from '../../wire/operations.js';
import { type Batch, batchFelts, readBatches } from '../v0_14/code.js';
import { readSplitNodes } from '../v0_15/code.js';
import { FORMAT } from '../v0_16/code.js';

const HASHLESS = 2;
const NOOP = 0;

/** Below 95, these numbers are unassigned or belong to control flow. From 95 up, only two are operations. */
const NOT_IN_BLOCKS = [6, 47, 65, 67, 69, 71, 73, 75, 77, 79, 84, 85, 86, 87, 88, 92];
const HIGH_OPCODES = [96, 100];

const isOperation = (opcode: number) => (opcode < 95 ? !NOT_IN_BLOCKS.includes(opcode) : HIGH_OPCODES.includes(opcode));

function isRunnable({ groups, padding, used }: Batch, isLast: boolean): boolean {
  const endsWell = groups.every((group, place) => {
    const last = group.at(-1);
    const isPadded = place < used && (padding >> place) & 1;
    return last?.immediate === undefined && (!isPadded || last?.opcode === NOOP);
  });
  return (
    endsWell &&
    (isLast ? [1, 2, 4, BATCH_SIZE] : [BATCH_SIZE]).includes(used) &&
    groups.flat().every(({ opcode }) => isOperation(opcode))
  );
}

function readBlock(cursor: Cursor, immediates: CodeRules['immediates']): bigint[] {
  const batches = readBatches(cursor, immediates);
  if (batches.length === 0 || !batches.every((batch, at) => isRunnable(batch, at === batches.length - 1)))
    throw cursor.error('a block has an unknown operation, or batches that the VM cannot run');
  return batchFelts(batches);
}

export const hashlessCode = {
  // Release candidates still wrote the digests, and the crates read both forms.
  readForest: (cursor, protocol) =>
    readSplitNodes(cursor, protocol, readHeader(cursor, FORMAT, [0, HASHLESS]) === HASHLESS),
  readBlock,
  // The first procedure authenticates transactions, and only the others are sorted.
  procedureFaults: (roots) => [
    ...repeats(roots, 'procedure'),
    ...disorder([[0n, 0n, 0n, 0n], ...roots.slice(1)], 'procedure'),
  ],
} satisfies Partial<CodeRules>;
