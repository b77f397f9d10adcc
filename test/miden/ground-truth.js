// Holds snapcodec against a folder of files that official code wrote, and against every value in its expected.json.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import * as miden from '../../dist/miden/index.js';
import { cli } from '../support/run.js';

const { decode, encode, parseWord, verify, wordToHex } = miden;

/** What must be said of each file under bad/. */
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

/** Every value of `expected` is in `actual`, under the same name. Lists must be equally long. */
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
        expectValues(wrapped.report, { ...wrapped.values, id: values.id });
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
        // 0.14 writes a vault in no fixed order, and the keys of the first account were left out of the second.
        if (protocol === '0.14' || after.value.keys?.length) continue;
        expect(encode(after)).to.deep.equal(encode(objectAt(fileOf(accounts[result]))));
      }
    });
  }
}

function testOpening(
  directory,
  protocol,
  accounts,
  { what, rawKey, treeKey, index, leafEntries, leafHash, path, root },
) {
  const object = decode(readFileSync(join(directory, accounts[what.split(':')[0]].file)), { protocol });
  const slot = verify(encode(object)).slots.find(({ value }) => value === root)?.index;
  const [witness] = miden.prove(object, rawKey ? { keys: [{ slot, key: rawKey }] } : { assets: [treeKey] }).witnesses;
  const hasher = miden.hasherOf(protocol);
  const [leaf] = witness.leaves;
  const siblings = path.map(
    (_, height) => witness.nodes.find((node) => node.index.depth === 64 - height)?.hash ?? hasher.emptyRoot(height),
  );
  expectValues(
    {
      treeKey: wordToHex(witness.openings[0].treeKey),
      index: `${leaf.index}`,
      leafEntries: leaf.entries.map(({ key, value }) => [key, value].map(wordToHex)),
      leafHash: wordToHex(hasher.hashElements(leaf.entries.flatMap(({ key, value }) => [...key, ...value]))),
      path: siblings.map(wordToHex),
      root: wordToHex(miden.witnessRoot(hasher, witness)),
    },
    { treeKey, index, leafEntries, leafHash, path, root },
  );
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

export function testFolder(directory) {
  const expected = JSON.parse(readFileSync(join(directory, 'expected.json'), 'utf8'));
  testHashes(directory, expected);
  testObjects(directory, expected);
  testBadFiles(directory, expected);
}
