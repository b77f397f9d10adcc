import { expect } from 'chai';
import fc from 'fast-check';
import * as miden from '../../dist/miden/index.js';
import { failsWith } from '../support/run.js';
import { felt, SEEDED, word } from './arbitraries.js';
import { entryOf, hexBytes, jsonOf } from './support.js';

const {
  MemoryStorage,
  NodeIndex,
  parseWord,
  poseidon2,
  RecordingMap,
  rpo256,
  SimpleSmt,
  Smt,
  Subtree,
  wordToHex,
  ZERO_WORD,
} = miden;

for (const protocol of ['0.11', '0.13', '0.14']) {
  describe(`miden: trees against the crates of ${protocol}`, () => {
    const { nodeIndex, simpleSmt, smt } = jsonOf(`crates/${protocol}/trees.json`);
    const hasher = miden.hasherOf(protocol);

    it('NodeIndex', () => {
      const index = new NodeIndex(nodeIndex.depth, BigInt(nodeIndex.position));
      expect(index.toBytes()).to.deep.equal(hexBytes(nodeIndex.bytes));
      expect(NodeIndex.fromBytes(hexBytes(nodeIndex.bytes))).to.deep.equal(index);
    });

    it('SimpleSmt', () => {
      const tree = new SimpleSmt(hasher, simpleSmt.depth);
      for (const [position, leaf] of simpleSmt.leaves) tree.set(BigInt(position), parseWord(leaf));
      expect(wordToHex(tree.root)).to.equal(simpleSmt.root);
      expect(tree.open(7n).map(wordToHex)).to.deep.equal(simpleSmt.pathOf7);
      expect(miden.rootFromPath(hasher, tree.get(7n), 7n, tree.open(7n))).to.deep.equal(tree.root);
    });

    it('Smt, its bytes and its proofs', () => {
      const tree = Smt.fromEntries(hasher, smt.entries.map(entryOf));
      expect(wordToHex(tree.root)).to.equal(smt.root);
      expect(Smt.fromBytes(hasher, hexBytes(smt.bytes)).entries()).to.deep.equal(tree.entries());
      // The crate of 0.14 writes the leaves in the order of a hash table.
      if (protocol !== '0.14') expect(tree.toBytes()).to.deep.equal(hexBytes(smt.bytes));
      for (const { bytes, ...pair } of smt.proofs) {
        const { key, value } = entryOf([pair.key, pair.value]);
        expect(miden.encodeSmtProof(protocol, tree.open(key))).to.deep.equal(hexBytes(bytes));
        const proof = miden.decodeSmtProof(protocol, hexBytes(bytes));
        expect(miden.verifySmtProof(hasher, proof, key, value, tree.root)).to.equal(true);
        expect(miden.verifySmtProof(hasher, proof, key, [1n, 2n, 3n, 4n], tree.root)).to.equal(false);
        expect(miden.verifySmtProof(hasher, proof, key, value, hasher.emptyRoot(64))).to.equal(false);
        expect(
          miden.verifySmtProof(hasher, proof, [0n, 0n, 0n, 5n], ZERO_WORD, tree.root),
          'a key of another leaf',
        ).to.equal(false);
      }
    });
  });
}

describe('miden: trees', () => {
  // Few indexes, some of them neighbours, so that keys share leaves and paths.
  const index = fc.oneof(fc.constantFrom(0n, 1n, 2n, 255n, 256n, 2n ** 40n, 2n ** 63n), felt);
  const key = fc.tuple(fc.bigInt(0n, 1n), fc.constant(0n), fc.bigInt(0n, 1n), index);
  const writes = fc.array(fc.record({ key, value: fc.oneof(word, fc.constant(ZERO_WORD)) }), { maxLength: 12 });

  it('stores the subtrees that LargeSmt does, and opens a storage of them', () => {
    const { entries, root, subtrees } = jsonOf('crates/0.13/trees.json').smt;
    const tree = Smt.fromEntries(rpo256, entries.map(entryOf));
    const ours = [...tree.storage.subtrees()].map((subtree) => [
      `${subtree.root}`,
      Buffer.from(subtree.toBytes()).toString('hex'),
    ]);
    expect(ours).to.have.deep.members(subtrees.map(({ depth, position, bytes }) => [`${depth}/${position}`, bytes]));
    const storage = new MemoryStorage();
    for (const { depth, position, bytes } of subtrees)
      storage.setSubtree(Subtree.fromBytes(new NodeIndex(depth, BigInt(position)), hexBytes(bytes)));
    expect(wordToHex(new Smt(rpo256, storage).root)).to.equal(root);
  });

  it("records what miden-crypto's RecordingMap does", () => {
    const { smt, recording } = jsonOf('crates/0.11/trees.json');
    const map = new RecordingMap(Smt.fromEntries(rpo256, smt.entries.map(entryOf)));
    for (const [method, ...words] of recording.steps) map[method](...words.map(parseWord));
    expect(map.trace()).to.have.deep.members(recording.trace.map(entryOf));
  });

  it('gives one tree for one content, also over a storage that keeps subtrees as bytes', () => {
    class ByteStorage extends MemoryStorage {
      getSubtree(root) {
        const subtree = super.getSubtree(root);
        return subtree && Subtree.fromBytes(root, subtree.toBytes());
      }
    }
    fc.assert(
      fc.property(writes, (all) => {
        const tree = new Smt(poseidon2, new ByteStorage());
        for (const { key, value } of all) tree.set(key, value);
        expect(Smt.fromEntries(poseidon2, all).root).to.deep.equal(tree.root);
        expect(Smt.fromBytes(poseidon2, tree.toBytes()).root).to.deep.equal(tree.root);
        expect(new Smt(poseidon2, tree.storage).root).to.deep.equal(tree.root);
        for (const [at, { key }] of all.entries()) {
          const protocol = at % 2 ? '0.14' : '0.10';
          const proof = miden.decodeSmtProof(protocol, miden.encodeSmtProof(protocol, tree.open(key)));
          expect(miden.verifySmtProof(poseidon2, proof, key, tree.get(key), tree.root)).to.equal(true);
        }
        tree.update(all.map(({ key }) => ({ key, value: ZERO_WORD })));
        expect([tree.root, ...tree.storage.leaves(), ...tree.storage.subtrees()]).to.deep.equal([
          poseidon2.emptyRoot(64),
        ]);
      }),
      SEEDED,
    );
  });

  it('yields a witness that repeats the recorded reads and writes, and has no hash to spare', () => {
    fc.assert(
      fc.property(writes, fc.array(key, { minLength: 1, maxLength: 4 }), writes, (content, reads, changes) => {
        const tree = Smt.fromEntries(poseidon2, content);
        const map = new RecordingMap(tree);
        const values = reads.map((read) => map.get(read));
        for (const { key, value } of changes) map.set(key, value);
        const witness = map.witness();
        expect(reads.map((read) => miden.witnessValue(witness, read))).to.deep.equal(values);
        expect(miden.witnessRoot(poseidon2, witness)).to.deep.equal(tree.root);
        const after = Smt.fromEntries(poseidon2, [...content, ...changes]);
        expect(miden.witnessRoot(poseidon2, witness, map.writes())).to.deep.equal(after.root);
        for (const { key } of changes) expect(map.get(key)).to.deep.equal(after.get(key));
        for (const spare of witness.nodes) {
          const nodes = witness.nodes.filter((node) => node !== spare);
          expect(miden.witnessRoot(poseidon2, { ...witness, nodes })).to.not.deep.equal(tree.root);
        }
      }),
      SEEDED,
    );
  });

  it('refuses a witness that tells two stories, or is asked what it does not cover', async () => {
    const [held, other] = [
      [0n, 0n, 0n, 1n],
      [0n, 0n, 0n, 2n],
    ];
    const tree = Smt.fromEntries(poseidon2, [{ key: held, value: other }]);
    const witness = tree.witness([held]);
    await failsWith('USAGE', () => miden.witnessValue(witness, other));
    const forged = { ...witness, leaves: [{ index: 1n, entries: [] }, ...witness.leaves] };
    await failsWith('VERIFICATION_FAILED', () => miden.witnessRoot(poseidon2, forged));
    const map = new RecordingMap(tree);
    tree.set(other, held);
    await failsWith('USAGE', () => map.witness());
  });

  it('leaves a tree as it was when a write is refused', async () => {
    const tree = new Smt(poseidon2);
    const crowd = Array.from({ length: 1025 }, (_, first) => ({
      key: [BigInt(first), 0n, 0n, 0n],
      value: [1n, 0n, 0n, 0n],
    }));
    await failsWith('LIMIT_EXCEEDED', () => tree.update(crowd));
    await failsWith('USAGE', () => tree.set(ZERO_WORD, [miden.MODULUS, 0n, 0n, 0n]));
    expect([tree.root, ...tree.entries()]).to.deep.equal([poseidon2.emptyRoot(64)]);
  });

  it('moves between nodes, and refuses those that a tree does not have', async () => {
    fc.assert(
      fc.property(fc.nat(63), felt, (depth, bits) => {
        const node = new NodeIndex(depth, BigInt.asUintN(depth, bits));
        expect(NodeIndex.fromBytes(node.toBytes())).to.deep.equal(node);
        expect(node.rightChild().parent()).to.deep.equal(node);
        expect([node.leftChild().isRightChild, node.leftChild().sibling().isRightChild]).to.deep.equal([false, true]);
      }),
      SEEDED,
    );
    const refused = [
      () => new NodeIndex(2, 4n),
      () => new NodeIndex(65, 0n),
      () => NodeIndex.root.parent(),
      () => new SimpleSmt(rpo256, 3, [[8n, ZERO_WORD]]),
    ];
    for (const action of refused) await failsWith('USAGE', action);
  });
});
