import { expect } from 'chai';
import fc from 'fast-check';
import * as binary from '../../dist/binary/wire.js';
import { decode, encode, mastDigests, PROTOCOLS, SnapcodecError, verify, wordToHex } from '../../dist/miden/index.js';
import { protocolOf } from '../../dist/miden/protocols/index.js';
import { looksLikeMiden } from '../../dist/miden/sniff.js';
import { objectWires } from '../../dist/miden/wire/objects.js';
import { vint } from '../../dist/miden/wire/primitives.js';
import { targets } from '../fuzz/miden-targets.js';
import { failsWith } from '../support/run.js';
import { SEEDED, valuesOf } from './arbitraries.js';
import { bytesOf, FOLDERS, failuresOf, hexBytes, objectOf, objectsIn, withByte } from './support.js';

describe('miden: codecs', () => {
  for (const protocol of PROTOCOLS) {
    for (const [kind, values] of Object.entries(valuesOf(protocol))) {
      it(`any ${kind} of ${protocol} comes back as it was`, () => {
        const wire = objectWires(protocolOf(protocol))[kind];
        fc.assert(
          fc.property(values, (value) => {
            const bytes = encode({ kind, protocol, protocols: [protocol], value });
            const object = decode(bytes, { protocol });
            expect(object.kind).to.equal(kind);
            expect(Buffer.from(binary.encode(wire, object.value)).equals(bytes)).to.equal(true);
            expect(object.value).to.deep.equal(value);
          }),
          { ...SEEDED, numRuns: 25 },
        );
      });
    }
  }

  it('reads a varint of every length, and only in its shortest form', async () => {
    for (const [value, hex] of [
      [0, '01'],
      [127, 'ff'],
      [200, '2203'],
      [2 ** 14, '040002'],
    ]) {
      expect(binary.encode(vint, value)).to.deep.equal(hexBytes(hex));
    }
    fc.assert(
      fc.property(fc.maxSafeNat(), fc.nat(52), (n, shift) => {
        const value = Math.floor(n / 2 ** shift);
        return binary.decode(vint, binary.encode(vint, value)) === value;
      }),
      SEEDED,
    );
    for (const hex of ['0200', '000100000000000000'])
      await failsWith('BAD_ENCODING', () => binary.decode(vint, hexBytes(hex)));
  });

  it('refuses every cut of an object', () => {
    const older = ['sdk/0.13/delta-mixed.delta', 'crates/0.14/shop.mac', 'crates/0.14/note-one-asset.proof.mno'];
    for (const name of [...older, 'crates/0.16/patch-nonce-only.patch', 'crates/0.18/note-p2id.proof.mno']) {
      const bytes = bytesOf(name);
      for (let length = 0; length < bytes.length; length++)
        expect(() => decode(bytes.subarray(0, length)), `${name} at ${length}`).to.throw(SnapcodecError);
    }
  });

  for (const { name, seeds, run } of targets) {
    it(`${name} gives a value or a SnapcodecError for mutated input`, async () => {
      const inputs = seeds();
      expect(inputs).to.not.have.length(0);
      for (const input of inputs) await run(input);
      const edit = fc.tuple(
        fc.nat(),
        fc.nat(2),
        fc.array(fc.oneof(fc.nat(255), fc.constantFrom(0, 1, 3, 255)), { maxLength: 2 }),
      );
      const mutations = fc.asyncProperty(
        fc.constantFrom(...inputs),
        fc.array(edit, { minLength: 1, maxLength: 2 }),
        async (input, edits) => {
          const bytes = [...input];
          for (const [at, removed, added] of edits)
            bytes.splice(at % input.length, removed ? added.length : 1, ...added);
          await run(Uint8Array.from(bytes)).catch((error) => {
            if (!(error instanceof SnapcodecError)) throw error;
          });
        },
      );
      await fc.assert(mutations, SEEDED);
    });
  }
});

describe('miden: the dispatcher', () => {
  const FITS = {
    'sdk/0.10/wallet.account': ['0.10', '0.11'],
    'sdk/0.10/note-p2id.proof.mno': ['0.10'],
    'sdk/0.12/wallet.mac': ['0.10', '0.11', '0.12'],
    'sdk/0.12/wallet-ecdsa.mac': ['0.12'],
    'sdk/0.12/delta-nonce-only.delta': ['0.12', '0.13', '0.14'],
    'sdk/0.13/note-p2id.id.mno': ['0.10', '0.11', '0.12', '0.13', '0.14', '0.15', '0.16'],
    // The 0.12 SDK opens this one without a word, and gets another id.
    'sdk/0.13/note-p2id.details.mno': ['0.13'],
    'crates/0.14/used.mac': ['0.14'],
    'crates/0.15/used.mac': ['0.15'],
    'crates/0.15/delta-nonce-only.delta': ['0.15'],
    'crates/0.16/used.account': ['0.16'],
    'crates/0.16/note-p2id.details.mno': ['0.16'],
    'crates/0.16/patch-nonce-only.patch': ['0.16', '0.17', '0.18'],
    'crates/0.18/used.mac': ['0.17', '0.18'],
    'crates/0.18/note-p2id.id.mno': ['0.17', '0.18'],
  };

  it('reports every protocol that fits', () => {
    for (const [name, protocols] of Object.entries(FITS))
      expect(objectOf(name), name).to.deep.include({ protocols, protocol: protocols[0] });
  });

  it('prefers a protocol under which the code matches its digests', () => {
    // This script has the emit of 0.10 and 0.11, with an immediate. The layout of the note is also that of 0.12.
    const old = bytesOf('crates/0.11/note-rich.note');
    expect(verify(old)).to.deep.include({ ok: true, protocol: '0.10', protocols: ['0.10', '0.11', '0.12'] });
    expect(failuresOf(old, { protocol: '0.12' })).to.contain('code node');
    // Opcode 90 has no immediate in 0.12. Put it in a script of that protocol, with the digest to match.
    const bytes = bytesOf('crates/0.11/note-empty.note');
    const { forest } = decode(bytes).value.details.script;
    forest.operations[forest.operations.length - 1] = 90;
    const digest = hexBytes(wordToHex(mastDigests('0.12', forest)[0]).slice(2));
    bytes.set(digest, forest.operations.byteOffset + forest.operations.length + 8);
    expect(verify(bytes)).to.include({ ok: true, protocol: '0.12' });
  });

  it('reads as the protocol that is named, or says which would fit', async () => {
    expect(objectOf('sdk/0.12/wallet.mac', '0.12.5').protocol).to.equal('0.12');
    const error = await failsWith('BAD_ENCODING', () => objectOf('sdk/0.13/note-p2id.details.mno', '0.12'));
    expect(error.message).to.contain('fits protocol 0.13');
    expect(failuresOf(bytesOf('sdk/0.10/bad/trailing-byte.account'), { protocol: '0.10' })).to.contain(
      '1 trailing byte',
    );
    await failsWith('UNSUPPORTED_PROTOCOL', () => objectOf('sdk/0.12/wallet.mac', '0.19'));
    await failsWith('USAGE', () => objectOf('sdk/0.12/wallet.mac', 'latest'));
  });

  it('warns when the protocols that fit disagree, and lets an expected commitment decide', () => {
    const bytes = bytesOf('crates/0.14/delta-nonce-only.delta');
    const { commitment } = verify(bytes, { protocol: '0.14' });
    expect(verify(bytes).warnings.join()).to.contain(`0.14, which also fits, the commitment is ${commitment}`);
    expect(verify(bytes, { expectCommitment: commitment })).to.include({ ok: true, protocol: '0.14' });
    expect(verify(bytes, { expectCommitment: commitment, protocol: '0.13' }).ok).to.equal(false);
  });

  it('names a file of a protocol that it does not read', async () => {
    const [file, note] = ['crates/0.14/shop.mac', 'crates/0.18/note-empty.proof.mno'].map(bytesOf);
    const wallet = Buffer.from(bytesOf('sdk/0.12/wallet.mac'));
    // Up to 0.9 a file has one key and no count in front of it.
    const uncounted = Buffer.concat([wallet.subarray(0, -1283), wallet.subarray(-1282)]);
    // Up to 0.8 the code ends without a table of error messages, which is one byte when it is empty.
    const { forest } = decode(bytesOf('sdk/0.10/wallet.account')).value.code;
    const end = forest.bytes.byteOffset + forest.bytes.length;
    const shorter = bytesOf('sdk/0.10/wallet.account').filter((_, at) => at !== end - 1);
    const cases = [
      [withByte(note, Buffer.from(note).indexOf('MAST') + 7, 5), '0.19 or later'],
      [withByte(file, 11, file[11] | 1), 'a development build between Miden protocols 0.14 and 0.15'],
      [uncounted, 'before 0.10'],
      [uncounted.subarray(4), 'before 0.10'],
      [shorter, 'before 0.10'],
      [Buffer.from('\x01\x02 use.miden::contracts::wallets::basic'), 'before 0.10'],
    ];
    for (const [bytes, name] of cases) {
      expect((await failsWith('UNSUPPORTED_PROTOCOL', () => verify(bytes))).message).to.contain(name);
      expect(looksLikeMiden(bytes)).to.equal(true);
    }
  });

  it('names a package or a library, and does not call it damaged', async () => {
    const { bytes } = objectOf('crates/0.16/used.account').value.code.forest;
    const files = { package: Buffer.concat([Buffer.from('MASP\0\x06\0\0'), bytes]), library: bytes };
    for (const [name, file] of Object.entries(files))
      expect((await failsWith('USAGE', () => verify(file))).message).to.contain(`this is a Miden ${name}`);
  });

  it('does not write an object as another protocol', async () => {
    const object = objectOf('sdk/0.13/wallet.mac');
    expect((await failsWith('CANNOT_CONVERT', () => encode({ ...object, protocol: '0.14' }))).message).to.contain(
      'MIGRATIONS.md',
    );
    for (const protocol of ['0.12', '0.14'])
      await failsWith('CANNOT_CONVERT', () => encode({ ...object, protocol, protocols: [protocol] }));
  });

  it('tells Miden files from others', async () => {
    for (const name of FOLDERS.flatMap(objectsIn)) expect(looksLikeMiden(bytesOf(name)), name).to.equal(true);
    const texts = ['', 'notes on the MASTER plan', '<html>404</html>'].map((text) => Buffer.from(text));
    for (const bytes of [
      ...texts,
      new Uint8Array(4096),
      ...fc.sample(fc.uint8Array({ minLength: 30, maxLength: 300 }), 300),
    ]) {
      expect(looksLikeMiden(bytes)).to.equal(false);
    }
    expect((await failsWith('BAD_ENCODING', () => verify(new Uint8Array(4096)))).message).to.contain('not a Miden');
  });
});
