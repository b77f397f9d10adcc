import { struct } from '../../binary/combinators.js';
import { u8, u64 } from '../../binary/scalars.js';
import { decode, encode } from '../../binary/wire.js';
import { SnapcodecError } from '../../errors.js';
import { checked } from '../wire/primitives.js';

interface Place {
  depth: number;
  position: bigint;
}

function objection({ depth, position }: Place) {
  const valid = Number.isInteger(depth) && depth >= 0 && depth <= 64 && position >> BigInt(depth) === 0n;
  return valid ? undefined : { reason: 'no such node in a tree', found: `position ${position} at depth ${depth}` };
}

const wire = checked(struct({ depth: u8, position: u64 }), objection);

/** A place in a binary tree of up to 64 levels. The root has depth 0, and positions count from the left. */
export class NodeIndex {
  /** The root of any tree. */
  static readonly root = new NodeIndex(0, 0n);

  /** The number of levels between the root and this node. */
  readonly depth: number;
  /** The node's place in its level, counted from the left. */
  readonly position: bigint;

  constructor(depth: number, position: bigint) {
    const fault = objection({ depth, position });
    if (fault) throw new SnapcodecError('USAGE', fault.reason, fault);
    this.depth = depth;
    this.position = position;
  }

  /** Reads Miden's serialized `NodeIndex`. */
  static fromBytes(bytes: Uint8Array): NodeIndex {
    const { depth, position } = decode(wire, bytes);
    return new NodeIndex(depth, position);
  }

  /** Serializes the index as Miden does. */
  toBytes(): Uint8Array {
    return encode(wire, this);
  }

  /** Whether this is its parent's right child. */
  get isRightChild(): boolean {
    return (this.position & 1n) === 1n;
  }

  /** Returns the node above this one at `depth`. */
  ancestor(depth: number): NodeIndex {
    if (depth > this.depth) throw new SnapcodecError('USAGE', `${this} has no ancestor at depth ${depth}`);
    return new NodeIndex(depth, this.position >> BigInt(this.depth - depth));
  }

  /** Returns the node directly above. */
  parent(): NodeIndex {
    return this.ancestor(this.depth - 1);
  }

  /** Returns the parent's other child. */
  sibling(): NodeIndex {
    return new NodeIndex(this.depth, this.position ^ 1n);
  }

  /** Returns the left node directly below. */
  leftChild(): NodeIndex {
    return new NodeIndex(this.depth + 1, this.position * 2n);
  }

  /** Returns the right node directly below. */
  rightChild(): NodeIndex {
    return this.leftChild().sibling();
  }

  /** Equal indexes give equal text, so the text can be the key of a Map. */
  toString(): string {
    return `${this.depth}/${this.position}`;
  }
}
