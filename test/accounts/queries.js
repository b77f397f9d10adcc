// Random filters, and what the model answers to them.
import { base58 } from '@scure/base';
import fc from 'fast-check';
import { KEYS, keyOf, liveRowsOf, OWNERS, versionsOf } from './model.js';

const keysOf = (keys) => fc.subarray(keys.map((key) => base58.encode(key)));
const pattern = fc
  .tuple(fc.uint8Array({ minLength: 1, maxLength: 2, max: 1 }), fc.nat(2))
  .map(([bytes, form]) => [bytes, base58.encode(bytes), `0x${Buffer.from(bytes).toString('hex')}`][form]);
const sometimes = (arbitrary) => fc.oneof(fc.constant(undefined), arbitrary);
const seldom = (arbitrary) => sometimes(sometimes(arbitrary));

export const queries = fc.record({
  owners: sometimes(keysOf(OWNERS)),
  pubkeys: sometimes(keysOf([...KEYS, keyOf(999)])),
  size: seldom(fc.nat(3)),
  memcmp: seldom(fc.array(fc.record({ offset: fc.nat(2), bytes: pattern }), { maxLength: 2 })),
});

function holds(row, { offset, bytes }) {
  const text =
    typeof bytes === 'string' && (bytes.startsWith('0x') ? Buffer.from(bytes.slice(2), 'hex') : base58.decode(bytes));
  const wanted = text || bytes;
  return Buffer.from(row.data, 'base64')
    .subarray(offset, offset + wanted.length)
    .equals(wanted);
}

export function answer(world, { owners, pubkeys, size, memcmp = [], allVersions }) {
  const live = liveRowsOf(world);
  const isAsked = ({ pubkey }) => pubkeys?.includes(pubkey) ?? true;
  const matching = live
    .filter(
      (row) => isAsked(row) && (owners?.includes(row.owner) ?? true) && (size ?? row.dataLength) === row.dataLength,
    )
    .filter((row) => memcmp.every((each) => holds(row, each)));
  const looksAtContent = owners || size !== undefined || memcmp.length > 0;
  const isListed = (row) => (looksAtContent ? matching.some(({ pubkey }) => pubkey === row.pubkey) : isAsked(row));
  return {
    rows: allVersions ? versionsOf(world).filter(isListed) : matching,
    notFound: (pubkeys ?? []).filter((pubkey) => !live.some((row) => row.pubkey === pubkey)),
  };
}
