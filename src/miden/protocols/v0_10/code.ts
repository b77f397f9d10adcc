import { array, struct, transform } from '../../../binary/combinators.js';
import { u8, u32 } from '../../../binary/scalars.js';
import { skip, type Wire } from '../../../binary/wire.js';
import type { CodeRules } from '../../protocol.js';
import { decorator, errorMessages, readHeader, readInterleavedNodes, stringTable } from '../../wire/forest.js';
import { PUSH, packOperations, readOperations } from '../../wire/operations.js';
import { blob, felt, list, present, vint } from '../../wire/primitives.js';

const EMIT = 90;

const ofNodes = list(struct({ node: vint, decorators: list(u32) }));
const ofOperations = list(struct({ node: vint, decorators: list(struct({ operation: vint, decorator: u32 })) }));

/** `errorMessages` is a parameter because the releases before 0.9, which we only name, differ in nothing else. */
export function forestReader(errorMessages: Wire<unknown>): CodeRules['readForest'] {
  return (cursor) => {
    readHeader(cursor, 0, [0]);
    const { decorators, ...forest } = readInterleavedNodes(cursor);
    const parts = { errorMessages, data: blob, stringTable, decorators: array(decorator, decorators) };
    skip(struct({ ...parts, ofOperations, beforeNodes: ofNodes, afterNodes: ofNodes }), cursor);
    return forest;
  };
}

export const code: CodeRules = {
  readForest: forestReader(errorMessages),
  immediates: new Map([
    [PUSH, felt],
    [EMIT, transform(u32, BigInt, Number)],
  ]),
  readBlock: (cursor, immediates) => packOperations(readOperations(cursor, immediates)),
  procedureStorage: present(struct({ offset: u8, size: u8 })),
  leastProcedures: 1,
};
