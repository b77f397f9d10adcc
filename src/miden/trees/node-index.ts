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
  static readonly root = new NodeIndex(0, 0n);

  readonly depth: number;
  readonly position: bigint;

  constructor(depth: number, position: bigint) {
    const fault = objection({ depth, position });
    if (fault) throw new SnapcodecError('USAGE', fault.reason, fault);
    this.depth = depth;
    this.position = position;
  }

  static fromBytes(bytes: Uint8Array): NodeIndex {
    const { depth, position } = decode(wire, bytes);
    return new NodeIndex(depth, position);
  }

  toBytes(): Uint8Array {
    return encode(wire, this);
  }

  get isRightChild(): boolean {
    return (this.position & 1n) === 1n;
  }

  /** The node above this one at `depth`. */
  ancestor(depth: number): NodeIndex {
    if (depth > this.depth) throw new SnapcodecError('USAGE', `${this} has no ancestor at depth ${depth}`);
    return new NodeIndex(depth, this.position >> BigInt(this.depth - depth));
  }

  parent(): NodeIndex {
    return this.ancestor(this.depth - 1);
  }

  sibling(): NodeIndex {
    return new NodeIndex(this.depth, this.position ^ 1n);
  }

  leftChild(): NodeIndex {
    return new NodeIndex(this.depth + 1, this.position * 2n);
  }

  rightChild(): NodeIndex {
    return this.leftChild().sibling();
  }

  /** Equal for equal indexes, so it serves as the key of a Map. */
  toString(): string {
    return `${this.depth}/${this.position}`;
  }
}
