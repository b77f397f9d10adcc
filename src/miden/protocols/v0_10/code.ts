import { array, struct, transform } from '../../../binary/combinators.js';
import { u8, u32 } from '../../../binary/scalars.js';
import { skip } from '../../../binary/wire.js';
import type { CodeRules } from '../../protocol.js';
import { decorator, errorMessages, stringTable } from '../../wire/forest.js';
import { PUSH, packOperations, readOperations } from '../../wire/operations.js';
import { atMost, blob, felt, list, present, vint } from '../../wire/primitives.js';

const EMIT = 90;

const header = atMost(u32, 0, 'the code has the format of another protocol');
const ofNodes = list(struct({ node: vint, decorators: list(u32) }));
const ofOperations = list(struct({ node: vint, decorators: list(struct({ operation: vint, decorator: u32 })) }));

export const code: CodeRules = {
  readHeader(cursor) {
    header.read(cursor);
    return true;
  },
  skipDebugInfo(cursor, decorators) {
    const parts = { errorMessages, data: blob, stringTable, decorators: array(decorator, decorators) };
    skip(struct({ ...parts, ofOperations, beforeNodes: ofNodes, afterNodes: ofNodes }), cursor);
  },
  immediates: new Map([
    [PUSH, felt],
    [EMIT, transform(u32, BigInt, Number)],
  ]),
  readBlock: (cursor, immediates) => packOperations(readOperations(cursor, immediates)),
  procedureStorage: present(struct({ offset: u8, size: u8 })),
  leastProcedures: 1,
};
