// A block's operations are packed into felts, and its digest is the hash of those.
import { readCount } from '../../binary/combinators.js';
import type { Cursor } from '../../binary/cursor.js';
import { u8 } from '../../binary/scalars.js';
import type { CodeRules } from '../protocol.js';
import { atMost, felt, vint } from './primitives.js';

export const BATCH_SIZE = 8;
export const GROUP_SIZE = 9;
export const PUSH = 91;

/** assert, u32assert2 and mpverify carry an error code that no digest covers. */
const WITH_ERROR_CODE = [32, 74, 81];

const opcodeWire = atMost(u8, 127, 'an opcode has more than seven bits');

export interface Operation {
  opcode: number;
  immediate: bigint | undefined;
}

export function readOperations(cursor: Cursor, immediates: CodeRules['immediates']): Operation[] {
  return Array.from({ length: readCount(cursor, 1, vint) }, () => {
    const opcode = opcodeWire.read(cursor);
    if (WITH_ERROR_CODE.includes(opcode)) felt.read(cursor);
    return { opcode, immediate: immediates.get(opcode)?.read(cursor) };
  });
}

/** Returns a group's felts. The first holds its opcodes, seven bits each with the first lowest. Its immediates follow. */
export function groupFelts(group: readonly Operation[]): bigint[] {
  const opcodes = group.reduceRight((packed, { opcode }) => (packed << 7n) | BigInt(opcode), 0n);
  return [opcodes, ...group.flatMap(({ immediate }) => immediate ?? [])];
}

export function padToBatches(felts: readonly bigint[]): bigint[] {
  return [...felts, ...new Array<bigint>(-felts.length & (BATCH_SIZE - 1)).fill(0n)];
}

/** Packs operations as the assembler does. An operation with an immediate never ends a full group. */
export function packOperations(operations: readonly Operation[]): bigint[] {
  const batches: Operation[][][] = [];
  let free = 0;
  let group: Operation[] = [];
  for (const operation of operations) {
    const immediates = operation.immediate === undefined ? 0 : 1;
    const opensGroup = group.length + immediates >= GROUP_SIZE;
    const opensBatch = batches.length === 0 || free < immediates + Number(opensGroup);
    if (opensBatch) {
      batches.push([]);
      free = BATCH_SIZE;
    }
    if (opensBatch || opensGroup) {
      group = [];
      batches[batches.length - 1].push(group);
      free--;
    }
    group.push(operation);
    free -= immediates;
  }
  return batches.flatMap((groups) => padToBatches(groups.flatMap(groupFelts)));
}
