// Format 0.0.3 of the MastForest moves the digests behind the nodes, with those of external nodes first.
import { array, readCount, struct } from '../../../binary/combinators.js';
import type { Cursor } from '../../../binary/cursor.js';
import { u32, u64 } from '../../../binary/scalars.js';
import { skip } from '../../../binary/wire.js';
import { withComputedDigests } from '../../commitments/mast.js';
import type { MastForest } from '../../model.js';
import type { CodeRules, Protocol } from '../../protocol.js';
import { adviceMap, readHeader, readNodeShape, readRoots } from '../../wire/forest.js';
import { blob, vint, word } from '../../wire/primitives.js';
import { debugInfo, STRIPPED, VARIABLE_PLACES } from '../v0_14/code.js';

/** Reads from the counts to the advice map. A hashless forest stores the digests of its external nodes only. */
export function readSplitNodes(cursor: Cursor, protocol: Protocol, hashless: boolean): Omit<MastForest, 'bytes'> {
  const offset = cursor.offset;
  const [inner, external] = [readCount(cursor, u64.minSize, vint), readCount(cursor, u64.minSize, vint)];
  const roots = readRoots(cursor, inner + external);
  const operations = blob.read(cursor);
  const shapes = Array.from({ length: inner + external }, () => readNodeShape(cursor, inner + external, operations));
  if (shapes.filter(({ kind }) => kind === 'external').length !== external)
    throw cursor.error('the code miscounts its external nodes', { offset });
  const [externalDigests, innerDigests] = [external, hashless ? 0 : inner].map((count) =>
    array(word, count).read(cursor).values(),
  );
  skip(adviceMap, cursor);
  const stored = shapes.map(({ kind }) => (kind === 'external' ? externalDigests : innerDigests).next().value);
  const nodes = withComputedDigests(protocol, shapes, stored, operations, (reason) => cursor.error(reason, { offset }));
  return { roots, operations, nodes, ...(hashless && { hashless }) };
}

const debug = debugInfo({ ...VARIABLE_PLACES, frameBase: struct({ global: u32, offset: u64 }) });

export const readForest: CodeRules['readForest'] = (cursor, protocol) => {
  const flags = readHeader(cursor, 3, [0, STRIPPED]);
  const forest = readSplitNodes(cursor, protocol, false);
  if (flags !== STRIPPED) skip(debug, cursor);
  return forest;
};
