import { Cursor } from '../../binary/cursor.js';
import { SnapcodecError } from '../../errors.js';
import { type Word, ZERO_WORD } from '../field.js';
import type { MastForest, MastNodeKind } from '../model.js';
import type { Protocol } from '../protocol.js';

/** The opcode that starts each kind of control node, which is also the domain of its hash. */
const DOMAINS: Record<Exclude<MastNodeKind, 'block' | 'external'>, bigint> = {
  split: 84n,
  loop: 85n,
  join: 87n,
  dyn: 88n,
  dyncall: 92n,
  syscall: 104n,
  call: 108n,
};

function blockDigest({ code, hasher }: Protocol, bytes: Uint8Array): Word | undefined {
  const cursor = new Cursor(bytes);
  try {
    const felts = code.readBlock(cursor, code.immediates);
    return cursor.remaining === 0 ? hasher.hashElements(felts) : undefined;
  } catch (error) {
    if (error instanceof SnapcodecError) return undefined;
    throw error;
  }
}

/** Each block must end where the next begins. So no byte goes unchecked, and none is read twice. */
function blockDigests(protocol: Protocol, { nodes, operations }: MastForest): Map<number | null, Word | undefined> {
  const starts = [...new Set(nodes.flatMap(({ offset }) => offset ?? []))].sort((a, b) => a - b);
  return new Map(starts.map((start, at) => [start, blockDigest(protocol, operations.subarray(start, starts[at + 1]))]));
}

/**
 * The digest of each node, computed from its operations or from the stored digests of its children.
 * It is undefined for a block that cannot be read, and for an external node, whose code is elsewhere.
 */
export function mastDigests(protocol: Protocol, forest: MastForest): (Word | undefined)[] {
  const blocks = blockDigests(protocol, forest);
  return forest.nodes.map(({ kind, children, offset }) => {
    if (kind === 'external') return undefined;
    if (kind === 'block') return blocks.get(offset);
    const [left = ZERO_WORD, right = ZERO_WORD] = children.map((child) => forest.nodes[child].digest);
    return protocol.hasher.merge(left, right, DOMAINS[kind]);
  });
}
