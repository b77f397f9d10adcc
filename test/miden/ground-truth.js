// These tests compare snapcodec with a folder of files that official code wrote, and with every value in its expected.json.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import * as miden from '../../dist/miden/index.js';
import { protocolOf } from '../../dist/miden/protocols/index.js';
import { cli } from '../support/run.js';

const { decode, encode, parseWord, verify, wordToHex } = miden;

/** The report on each file under bad/ must name this cause. */
const CAUSES = {
  truncated: /truncated/,
  'trailing-byte': /trailing byte/,
  'nonce-not-in-field': /not in the field.*nonce/,
  'amount-too-big': /amount is too large/,
  'amount-zero': /amount of zero/,
  'duplicate-asset': /asset 1 is a duplicate/,
  'vault-unsorted': /asset \d is unsorted/,
  'map-unsorted': /map entry \d+ is unsorted/,
  'map-duplicate-key': /map entry \d+ is a duplicate/,
  'map-zero-value': /zero value/,
  'code-op-changed': /no longer matches its digest/,
  'procedure-not-in-forest': /not in the code forest/,
  'long-varint': /varint is longer/,
  'wrong-seed': /do not give the account's id/,
  'new-without-seed': /must carry its seed/,
  'used-with-seed': /must not carry a seed/,
};

/** Asserts that every value of `expected` is in `actual`, under the same name. Lists must be equally long. */
export function expectValues(actual, expected, path = 'report') {
  if (expected === null || typeof expected !== 'object') return expect(actual, path).to.equal(expected);
  if (Array.isArray(expected)) expect(actual, path).to.have.length(expected.length);
  for (const [key, value] of Object.entries(expected)) expectValues(actual?.[key], value, `${path}.${key}`);
}

/** Checks the file itself, and returns its report and the values that are left to compare. */
export function checkFile(directory, protocol, { file, size, sha256, origin: _, ...values }) {
  const bytes = readFileSync(join(directory, file));
  const again = encode(decode(bytes, { protocol }));
  expect(bytes.equals(again), 'the round trip').to.equal(true);
  if (size) expectValues([again.length, createHash('sha256').update(again).digest('hex')], [size, sha256]);
  const report = verify(bytes, { protocol });
  expect(report.checks.filter(({ status }) => status === 'fail')).to.deep.equal([]);
  expect(report.protocols).to.include(protocol);
  return { report, values };
}

/** The SDKs list only the fungible assets of a note. */
function comparable(report) {
  return { ...report, assets: report.assets?.filter(({ amount }) => amount !== undefined) };
}

/** These protocols write a vault in the order of a hash table. */
export const UNSORTED_VAULTS = ['0.14', '0.15'];

/** The two accounts of a delta need not come with the same keys. */
const withoutKeys = (object) => Buffer.from(encode(object.kind === 'account' ? object : miden.stripKeys(object)));

function testObjects(directory, { protocol, accounts, notes, deltas = {}, merkle }) {
  const objectAt = (file) => decode(readFileSync(join(directory, file)), { protocol });

  for (const [name, { mac, ...account }] of Object.entries(accounts)) {
    it(`account ${name}`, () => {
      const bare = checkFile(directory, protocol, account);
      const file = checkFile(directory, protocol, mac);
      expectValues(file.report, { ...bare.values, ...file.values });
      const holdsSeed = !['0.10', '0.11'].includes(protocol);
      expectValues(bare.report, { ...bare.values, seed: holdsSeed ? bare.values.seed : null });
    });
  }

  for (const [name, { mno = {}, model, ...note }] of Object.entries(notes)) {
    it(`note ${name}`, () => {
      const { report, values } = checkFile(directory, protocol, note);
      expectValues(comparable(report), { ...values, ...model });
      for (const [form, file] of Object.entries(mno)) {
        const wrapped = checkFile(directory, protocol, file);
        // Since 0.15 the id covers the metadata, which a file of details lacks.
        expectValues(wrapped.report, { ...wrapped.values, id: file.detailsCommitment ? undefined : values.id });
        if (form === 'proof') expect(wrapped.report.noteRoot).to.equal(merkle.blockNoteTree.root);
      }
    });
  }

  for (const [name, { appliesTo, result, ...delta }] of Object.entries(deltas)) {
    it(`delta ${name}`, () => {
      const { report, values } = checkFile(directory, protocol, delta);
      expectValues(report, values);
      for (const fileOf of appliesTo ? [({ file }) => file, ({ mac }) => mac.file] : []) {
        const after = miden.applyDelta(objectAt(fileOf(accounts[appliesTo])), objectAt(delta.file));
        expect(verify(encode(after), { protocol })).to.include({ ok: true, commitment: accounts[result].commitment });
        if (UNSORTED_VAULTS.includes(protocol)) continue;
        expect(withoutKeys(after).equals(withoutKeys(objectAt(fileOf(accounts[result]))))).to.equal(true);
      }
    });
  }
}

function testOpening(directory, protocol, accounts, { what, rawKey, asset, proof, ...expected }) {
  const object = decode(readFileSync(join(directory, accounts[what.split(':')[0]].file)), { protocol });
  const slot = verify(encode(object)).slots.find(({ value }) => value === expected.root)?.index;
  const request = rawKey ? { keys: [{ slot, key: rawKey }] } : { assets: [asset ?? expected.treeKey] };
  const [witness] = miden.prove(object, request).witnesses;
  const hasher = miden.hasherOf(protocol);
  const [leaf] = witness.leaves;
  const path = Array.from(
    { length: 64 },
    (_, height) => witness.nodes.find((node) => node.index.depth === 64 - height)?.hash ?? hasher.emptyRoot(height),
  );
  const elements = leaf.entries.flatMap(({ key, value }) => [...key, ...value]);
  const { treeKey, index, leafEntries, leafHash, root } = expected;
  expectValues(
    {
      treeKey: wordToHex(witness.openings[0].treeKey),
      index: `${leaf.index}`,
      leafEntries: leaf.entries.map(({ key, value }) => [key, value].map(wordToHex)),
      leafHash: wordToHex(hasher.hashInDomain(elements, hasher.leafDomain)),
      root: wordToHex(miden.witnessRoot(hasher, witness)),
    },
    { treeKey, index, leafEntries, leafHash, root },
  );
  if (proof) expect(Buffer.from(miden.encodeSmtProof(protocol, { path, leaf })).toString('hex')).to.equal(proof);
  else expect(path.map(wordToHex)).to.deep.equal(expected.path);
}

function testHashes(directory, { protocol, hash, hashElements, accounts, notes, merkle }) {
  const hasher = miden.hasherOf(protocol);

  it('hashes of elements and of empty subtrees', () => {
    if (hash) expect(hasher.name).to.equal(hash);
    for (const { input, digest } of hashElements)
      expect(wordToHex(hasher.hashElements(input.map(BigInt)))).to.equal(digest);
    for (const [height, root] of (merkle.emptySubtreeRootByHeight ?? []).entries())
      expect(wordToHex(hasher.emptyRoot(height))).to.equal(root);
  });

  it("a block's note tree", () => {
    const { root, leaves, depth = 16 } = merkle.blockNoteTree;
    const placed = Object.entries(leaves).map(([name, { index }]) => ({
      index,
      note: decode(readFileSync(join(directory, notes[name].file))).value,
    }));
    expect(wordToHex(miden.blockNoteRoot(protocol, placed))).to.equal(root);
    const tree = new miden.SimpleSmt(
      hasher,
      depth,
      placed.map(({ index, note }) => [BigInt(index), miden.noteCommitments(protocol, note).commitment]),
    );
    for (const { index, leaf, path } of Object.values(leaves)) {
      expect(tree.get(BigInt(index))).to.deep.equal(parseWord(leaf));
      expect(tree.open(BigInt(index)).map(wordToHex)).to.deep.equal(path);
    }
  });

  for (const opening of merkle.smtOpenings ?? [])
    it(`opening, ${opening.what}`, () => testOpening(directory, protocol, accounts, opening));
}

function testBadFiles(directory, { protocol, bad = {} }) {
  for (const [name, { file, commitment, sdkRewritesSameBytes }] of Object.entries(bad)) {
    it(`bad/${name} exits 1 with its cause`, async () => {
      const { code, json } = await cli(['miden', 'verify', join(directory, file), '--json']);
      const { ok, error, checks, ...report } = json();
      expect({ code, ok }).to.deep.equal({ code: 1, ok: false });
      const failed = checks?.filter(({ status }) => status === 'fail');
      expect(error?.message ?? failed.map(({ detail }) => detail).join()).to.match(CAUSES[name]);
      if (commitment) expect(report.commitment, "the SDK's commitment").to.equal(commitment);
      const bytes = readFileSync(join(directory, file));
      if (!error) expect(verify(bytes, { protocol }).ok, 'with its protocol named').to.equal(false);
      if (sdkRewritesSameBytes) expect(bytes.equals(encode(decode(bytes)))).to.equal(true);
    });
  }
}

function testStandardRoots({ protocol, standardRoots }) {
  if (!standardRoots) return;
  it('the roots of the standard wallet, faucet and notes', () => {
    const { wallet, faucets, p2id, p2ide } = protocolOf(protocol).standards;
    expect({ wallet, faucet: faucets[0], p2id: p2id.root, p2ide: p2ide.root }).to.deep.equal(standardRoots);
  });
}

export function testFolder(directory) {
  const expected = JSON.parse(readFileSync(join(directory, 'expected.json'), 'utf8'));
  testHashes(directory, expected);
  testObjects(directory, expected);
  testStandardRoots(expected);
  testBadFiles(directory, expected);
}
