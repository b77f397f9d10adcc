// A MastForest has no length in front, so it is walked to its end. The walk needs no knowledge of opcodes.
import { readCount, struct } from '../../binary/combinators.js';
import type { Cursor } from '../../binary/cursor.js';
import { u8, u32, u64 } from '../../binary/scalars.js';
import { skip, type Wire } from '../../binary/wire.js';
import type { MastForest, MastNode, MastNodeKind } from '../model.js';
import type { Protocol } from '../protocol.js';
import { atMost, blob, felt, list, vint, withMagic, word } from './primitives.js';

const KINDS: MastNodeKind[] = ['join', 'split', 'loop', 'block', 'call', 'syscall', 'dyn', 'dyncall', 'external'];
const CHILDREN: Partial<Record<MastNodeKind, number>> = { join: 2, split: 2, loop: 1, call: 1, syscall: 1 };

export const adviceMap = list(struct({ key: word, values: list(felt) }));

// These parts of the debug information are the same in every protocol that has any.
export const stringTable = struct({ offsets: list(vint), data: blob });
export const errorMessages = list(struct({ code: u64, message: blob }));
export const decorator = struct({ variant: u8, offset: u32 });

export type NodeShape = Omit<MastNode, 'digest'>;

/** Reads the flags and the format that follow `MAST`, and returns the flags. */
export function readHeader(cursor: Cursor, format: number, allowedFlags: readonly number[]): number {
  const offset = cursor.offset;
  const header = u32.read(cursor);
  if (header >>> 8 !== format << 16) throw cursor.error('the code has the format of another protocol', { offset });
  if (!allowedFlags.includes(header & 0xff)) throw cursor.error('the code has flags of another protocol', { offset });
  return header & 0xff;
}

export function readRoots(cursor: Cursor, nodeCount: number): number[] {
  return list(atMost(u32, nodeCount - 1, 'a root of the code is not one of its nodes')).read(cursor);
}

export function readNodeShape(cursor: Cursor, nodeCount: number, operations: Uint8Array): NodeShape {
  const offset = cursor.offset;
  const descriptor = u64.read(cursor);
  const kind = KINDS[Number(descriptor >> 60n)];
  if (!kind) throw cursor.error('unknown kind of code node', { offset });
  const payload = BigInt.asUintN(60, descriptor);
  const children = [[], [payload], [payload >> 30n, BigInt.asUintN(30, payload)]][CHILDREN[kind] ?? 0].map(Number);
  if (children.some((child) => child >= nodeCount))
    throw cursor.error('a code node has a child that does not exist', { offset });
  if (kind === 'block') {
    if (payload >= operations.length) throw cursor.error('a block starts outside the operations', { offset });
    return { kind, children, offset: Number(payload) };
  }
  if (children.length === 0 && payload !== 0n) throw cursor.error('a code node has stray bits', { offset });
  return { kind, children, offset: null };
}

/** Reads from the counts to the advice map, in the layout up to 0.14, where each node is followed by its digest. */
export function readInterleavedNodes(cursor: Cursor): Omit<MastForest, 'bytes'> & { decorators: number } {
  const nodeCount = readCount(cursor, u64.minSize + word.minSize, vint);
  const decorators = readCount(cursor, decorator.minSize, vint);
  const roots = readRoots(cursor, nodeCount);
  const operations = blob.read(cursor);
  const nodes = Array.from({ length: nodeCount }, () => ({
    ...readNodeShape(cursor, nodeCount, operations),
    digest: word.read(cursor),
  }));
  skip(adviceMap, cursor);
  return { roots, operations, nodes, decorators };
}

export function forest(protocol: Protocol): Wire<MastForest> {
  const view = withMagic('MAST', {
    minSize: 4,
    read: (cursor) => protocol.code.readForest(cursor, protocol),
    write: () => {},
  });
  return {
    minSize: view.minSize,
    read(cursor) {
      const start = cursor.offset;
      const fields = view.read(cursor);
      return { bytes: cursor.bytes.subarray(start, cursor.offset), ...fields };
    },
    write: (writer, { bytes }) => writer.bytes(bytes),
  };
}
