// There is a target for every Miden decoder. A target also fails if bytes that it accepts are not the bytes that it writes.
import { deepStrictEqual } from 'node:assert';
import { idFromText } from '../../dist/miden/address.js';
import * as miden from '../../dist/miden/index.js';
import { bytesOf, FOLDERS, hexBytes, jsonOf, objectOf, objectsIn } from '../miden/support.js';

/** Larger files only add time, because they have more map entries to hash. The code of a 0.16 account alone is 10 KB. */
const mostBytesIn = (protocol) => (protocol === '0.16' ? 13_000 : 7000);
const WITH_TREES = ['0.11', '0.13', '0.14'];
const WITH_PATCHES = ['0.16', '0.18'];
/** 0.17 has the very code of 0.18. */
const PROTOCOLS = miden.PROTOCOLS.filter((protocol) => protocol !== '0.17');
const EXTENSIONS = {
  account: 'account',
  'account-file': 'mac',
  note: 'note',
  'note-file': 'mno',
  delta: 'delta',
  patch: 'patch',
};

const trees = (protocol) => jsonOf(`crates/${protocol}/trees.json`);
const expectSame = (written, bytes) => deepStrictEqual(written, new Uint8Array(bytes));

function objectTarget(protocol, kind) {
  // No 0.10 program made a delta for us. Those of 0.11 have its layout.
  const version = protocol === '0.10' && kind === 'delta' ? '0.11' : protocol;
  const names = FOLDERS.filter((folder) => folder.endsWith(version)).flatMap(objectsIn);
  return {
    name: `miden ${protocol} ${kind}`,
    seeds: () =>
      names
        .filter((name) => name.endsWith(`.${EXTENSIONS[kind]}`))
        .map(bytesOf)
        .filter(({ length }) => length <= mostBytesIn(protocol)),
    async run(bytes) {
      miden.verify(bytes);
      const object = miden.decode(bytes, { protocol });
      miden.inspect(object);
      expectSame(miden.encode(object), bytes);
      if (object.kind === 'note') miden.wrapNote(object);
    },
  };
}

function applyTarget(protocol) {
  const folder = `crates/${protocol}`;
  const names = [
    'delta-mixed.delta',
    ...(WITH_PATCHES.includes(protocol) ? ['patch-mixed.patch', 'delta-reshaping.delta'] : []),
  ];
  return {
    name: `miden ${protocol} apply and diff`,
    seeds: () => names.map((name) => bytesOf(`${folder}/${name}`)),
    async run(bytes) {
      const before = objectOf(`${folder}/used.mac`);
      const after = miden.applyDelta(before, miden.decode(bytes));
      miden.diff(before, after);
      deepStrictEqual(miden.verify(miden.encode(after)).ok, true);
    },
  };
}

function treeTargets(protocol) {
  const folder = `crates/${protocol}`;
  const hasher = miden.hasherOf(protocol);
  return [
    {
      name: `miden ${protocol} template`,
      seeds: () => ['shop.toml', 'shop-rewritten.toml'].map((name) => bytesOf(`${folder}/${name}`)),
      run: async (bytes) => miden.inspect(objectOf(`${folder}/shop.account`), { template: miden.parseTemplate(bytes) }),
    },
    {
      name: `miden ${protocol} Smt`,
      seeds: () => [hexBytes(trees(protocol).smt.bytes)],
      run: async (bytes) => miden.Smt.fromBytes(hasher, bytes),
    },
    {
      name: `miden ${protocol} SmtProof`,
      seeds: () => trees(protocol).smt.proofs.map(({ bytes }) => hexBytes(bytes)),
      run: async (bytes) =>
        miden.verifySmtProof(
          hasher,
          miden.decodeSmtProof(protocol, bytes),
          miden.ZERO_WORD,
          miden.ZERO_WORD,
          miden.ZERO_WORD,
        ),
    },
  ];
}

function roundTrip(name, seeds, fromBytes) {
  return {
    name: `miden ${name}`,
    seeds: () => seeds(trees('0.13')).map(hexBytes),
    run: async (bytes) => expectSame(fromBytes(bytes).toBytes(), bytes),
  };
}

export const targets = [
  ...PROTOCOLS.flatMap((protocol) =>
    Object.keys(EXTENSIONS)
      .filter((kind) => kind !== 'patch' || WITH_PATCHES.includes(protocol))
      .map((kind) => objectTarget(protocol, kind)),
  ),
  ...[...WITH_TREES, '0.15', ...WITH_PATCHES].map(applyTarget),
  ...WITH_TREES.flatMap(treeTargets),
  roundTrip('NodeIndex', ({ nodeIndex }) => [nodeIndex.bytes], miden.NodeIndex.fromBytes),
  roundTrip('RpoRandomCoin', ({ coin }) => [coin.fresh, coin.spent], miden.RpoRandomCoin.fromBytes),
  roundTrip(
    'Subtree',
    ({ smt }) => smt.subtrees.map(({ bytes }) => bytes),
    (bytes) => miden.Subtree.fromBytes(miden.NodeIndex.root, bytes),
  ),
  {
    name: 'miden ids and words as text',
    seeds() {
      const { id, commitment, bech32 } = jsonOf('sdk/0.13/expected.json').accounts.faucet;
      return [id, commitment, '1,2,3,4', ...Object.values(bech32)].map((text) => Buffer.from(text));
    },
    run: async (bytes) => idFromText(Buffer.from(bytes).toString()) ?? miden.parseWord(Buffer.from(bytes).toString()),
  },
];
