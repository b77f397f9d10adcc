import { Cursor } from '../../binary/cursor.js';
import { SnapcodecError } from '../../errors.js';
import { type Word, ZERO_WORD } from '../field.js';
import type { MastForest, MastNode, MastNodeKind } from '../model.js';
import type { Protocol } from '../protocol.js';

/** Each kind of control node is hashed in the domain of the opcode that starts it. */
const DOMAINS: Record<Exclude<MastNodeKind, 'block' | 'external'>, bigint> = {
  split: 84n,
  loop: 85n,
  join: 87n,
  dyn: 88n,
  dyncall: 92n,
  syscall: 104n,
  call: 108n,
};

type BlockHash = (felts: readonly bigint[]) => Word;

function blockDigest({ code }: Protocol, bytes: Uint8Array, hash: BlockHash): Word | undefined {
  const cursor = new Cursor(bytes);
  try {
    const felts = code.readBlock(cursor, code.immediates);
    return cursor.remaining === 0 ? hash(felts) : undefined;
  } catch (error) {
    if (error instanceof SnapcodecError) return undefined;
    throw error;
  }
}

type Shape = Omit<MastNode, 'digest'>;

/** Each block must end where the next begins, so that no byte goes unchecked and none is read twice. */
export function blockDigests(
  protocol: Protocol,
  nodes: readonly Shape[],
  operations: Uint8Array,
  hash: BlockHash = protocol.hasher.hashElements,
) {
  const starts = [...new Set(nodes.flatMap(({ offset }) => offset ?? []))].sort((a, b) => a - b);
  return new Map<number | null, Word | undefined>(
    starts.map((start, at) => [start, blockDigest(protocol, operations.subarray(start, starts[at + 1]), hash)]),
  );
}

/** Returns a function that computes a node's digest from its operations, or from the digests of its children. */
function digester(protocol: Protocol, nodes: readonly Shape[], operations: Uint8Array) {
  const blocks = blockDigests(protocol, nodes, operations);
  return ({ kind, children, offset }: Shape, known: readonly MastNode[]): Word | undefined => {
    if (kind === 'external') return undefined;
    if (kind === 'block') return blocks.get(offset);
    const [left = ZERO_WORD, right = ZERO_WORD] = children.map((child) => known[child].digest);
    return protocol.hasher.merge(left, right, DOMAINS[kind]);
  };
}

export function mastDigests(protocol: Protocol, { nodes, operations }: MastForest): (Word | undefined)[] {
  const digestOf = digester(protocol, nodes, operations);
  return nodes.map((node) => digestOf(node, nodes));
}

/** Gives each node its stored digest, or a computed one where the file stores none. */
export function withComputedDigests(
  protocol: Protocol,
  shapes: readonly Shape[],
  stored: readonly (Word | undefined)[],
  operations: Uint8Array,
  fault: (reason: string) => Error,
): MastNode[] {
  let digestOf: ReturnType<typeof digester> | undefined;
  const nodes: MastNode[] = [];
  for (const [index, shape] of shapes.entries()) {
    let digest = stored[index];
    if (!digest) {
      if (shape.children.some((child) => child >= index)) throw fault(`code node ${index} comes before its child`);
      digestOf ??= digester(protocol, shapes, operations);
      digest = digestOf(shape, nodes);
    }
    if (!digest) throw fault(`code node ${index} has malformed operations`);
    nodes.push({ ...shape, digest });
  }
  return nodes;
}
