// A MastForest has no length in front, so it is walked to its end. The walk needs no knowledge of opcodes.
import { readCount, struct } from '../../binary/combinators.js';
import type { Cursor } from '../../binary/cursor.js';
import { u8, u32, u64 } from '../../binary/scalars.js';
import { skip, type Wire } from '../../binary/wire.js';
import type { MastForest, MastNode, MastNodeKind } from '../model.js';
import type { CodeRules } from '../protocol.js';
import { atMost, blob, felt, list, vint, withMagic, word } from './primitives.js';

const KINDS: MastNodeKind[] = ['join', 'split', 'loop', 'block', 'call', 'syscall', 'dyn', 'dyncall', 'external'];
const CHILDREN: Partial<Record<MastNodeKind, number>> = { join: 2, split: 2, loop: 1, call: 1, syscall: 1 };

const storedNode = struct({ descriptor: u64, digest: word });
const adviceMap = list(struct({ key: word, values: list(felt) }));

/** Parts of the debug information that every protocol has. */
export const stringTable = struct({ offsets: list(vint), data: blob });
export const errorMessages = list(struct({ code: u64, message: blob }));
export const decorator = struct({ variant: u8, offset: u32 });

function readNode(cursor: Cursor, nodeCount: number, operations: Uint8Array): MastNode {
  const offset = cursor.offset;
  const { descriptor, digest } = storedNode.read(cursor);
  const kind = KINDS[Number(descriptor >> 60n)];
  if (!kind) throw cursor.error('unknown kind of code node', { offset });
  const payload = BigInt.asUintN(60, descriptor);
  const children = [[], [payload], [payload >> 30n, BigInt.asUintN(30, payload)]][CHILDREN[kind] ?? 0].map(Number);
  if (children.some((child) => child >= nodeCount))
    throw cursor.error('a code node has a child that does not exist', { offset });
  if (kind === 'block') {
    if (payload >= operations.length) throw cursor.error('a block starts outside the operations', { offset });
    return { kind, children, offset: Number(payload), digest };
  }
  if (children.length === 0 && payload !== 0n) throw cursor.error('a code node has stray bits', { offset });
  return { kind, children, offset: null, digest };
}

export function forest(rules: CodeRules): Wire<MastForest> {
  const header = withMagic('MAST', { minSize: 4, read: rules.readHeader, write: () => {} });
  function read(cursor: Cursor): MastForest {
    const start = cursor.offset;
    const hasDebugInfo = header.read(cursor);
    const nodeCount = readCount(cursor, storedNode.minSize, vint);
    const decorators = readCount(cursor, decorator.minSize, vint);
    const roots = list(atMost(u32, nodeCount - 1, 'a root of the code is not one of its nodes')).read(cursor);
    const operations = blob.read(cursor);
    const nodes = Array.from({ length: nodeCount }, () => readNode(cursor, nodeCount, operations));
    skip(adviceMap, cursor);
    if (hasDebugInfo) rules.skipDebugInfo(cursor, decorators);
    return { bytes: cursor.bytes.subarray(start, cursor.offset), roots, operations, nodes };
  }
  return { minSize: header.minSize, read, write: (writer, { bytes }) => writer.bytes(bytes) };
}
