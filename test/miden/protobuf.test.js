import { BinaryReader, BinaryWriter } from '@bufbuild/protobuf/wire';
import { expect } from 'chai';
import { decode, encode, SnapcodecError, stripKeys, verify } from '../../dist/miden/index.js';
import { failsWith } from '../support/run.js';
import { bytesOf, failuresOf, jsonOf, objectOf, withByte } from './support.js';

const { accounts, notes } = jsonOf('crates/0.18/expected.json');

/** Splits a message into its fields, each with its tag. */
function fieldsOf(message) {
  const [reader, fields] = [new BinaryReader(message), []];
  while (reader.pos < reader.len) {
    const start = reader.pos;
    const [number, type] = reader.tag();
    const payload = type === 2 ? reader.bytes() : reader.skip(type);
    fields.push({ number, payload, bytes: message.subarray(start, reader.pos) });
  }
  return fields;
}

/** Passes the fields of a nested message through `edit`. `path` lists the field numbers that lead to that message. */
function rewritten(message, [number, ...path], edit) {
  const fields = fieldsOf(message);
  if (number === undefined) return Buffer.concat(edit(fields.map(({ bytes }) => bytes)));
  const nested = ({ payload }) =>
    new BinaryWriter()
      .tag(number, 2)
      .bytes(rewritten(payload, path, edit))
      .finish();
  return Buffer.concat(fields.map((field) => (field.number === number ? nested(field) : field.bytes)));
}

describe('miden: Protobuf files', () => {
  const wallet = bytesOf('crates/0.18/new.mac');
  const ACCOUNT = [1, 1];

  it('reads fields in any order, and writes them back in that order until the value changes', () => {
    const reverse = (fields) => fields.toReversed();
    const reordered = rewritten(rewritten(wallet, ACCOUNT, reverse), [1], reverse);
    expect(verify(reordered)).to.include({ ok: true, commitment: accounts.new.commitment, secretKeys: 1 });
    const object = decode(reordered);
    expect(reordered.equals(encode(object))).to.equal(true);
    object.value.keys.pop();
    expect(encode(object)).to.deep.equal(encode(stripKeys(decode(wallet))));
  });

  it('reports an unknown field, and refuses a missing or a repeated one', async () => {
    const unknown = rewritten(wallet, ACCOUNT, (fields) => [...fields, Buffer.from([9 << 3, 1])]);
    expect(failuresOf(unknown)).to.match(/^encoding: a field is unknown/);
    const cases = [
      [(fields) => fields.toSpliced(2, 1), /a field is missing.*account\.nonce/],
      [(fields) => [...fields, fields[2]], /a field occurs twice.*account\.nonce/],
      [(fields) => [Buffer.from([8, 2]), ...fields.slice(1)], /unknown version.*account\.version/],
      [(fields) => [Buffer.from('088180808010', 'hex'), ...fields.slice(1)], /more than 32 bits/],
    ];
    for (const [edit, cause] of cases)
      expect((await failsWith('BAD_ENCODING', () => verify(rewritten(wallet, ACCOUNT, edit)))).message).to.match(cause);
  });

  it('calls a cut file truncated, and reports bytes after its end', async () => {
    for (const bytes of [
      wallet,
      ...['id', 'details', 'proof'].map((form) => bytesOf(`crates/0.18/note-rich.${form}.mno`)),
    ]) {
      for (const length of [30, bytes.length - 1])
        await failsWith('TRUNCATED', () => verify(bytes.subarray(0, length)));
      expect(failuresOf(Buffer.concat([bytes, Buffer.of(10)]))).to.contain('1 trailing byte');
    }
  });

  it('finds a changed operation, although the file stores no digest of it', () => {
    const withOtherOperand = (name, forestOf) => {
      const bytes = bytesOf(`crates/0.18/${name}`);
      const { operations } = forestOf(decode(bytes).value);
      // Opcode 91 pushes the eight bytes after it.
      operations[operations.indexOf(91) + 1] ^= 1;
      return bytes;
    };
    expect(failuresOf(withOtherOperand('used.mac', ({ account }) => account.code.forest))).to.contain(
      'not in the code',
    );
    const note = withOtherOperand('note-rich.proof.mno', ({ value }) => value.note.details.script.forest);
    expect(failuresOf(note)).to.equal('proof: the proof names another note');
    expect(verify(note).id).to.not.equal(notes.rich.id);
  });

  it('shows no part of a secret key, whichever length or tag is damaged', () => {
    const secret = Buffer.from(objectOf('crates/0.18/new.mac').value.keys[0].reveal());
    const spellings = Array.from({ length: secret.length - 7 }, (_, at) => [
      secret.toString('hex', at, at + 8),
      `${secret.readBigUInt64LE(at)}`,
    ]).flat();
    // The outer lengths are at the start, and the seed and the key are at the end.
    const places = [...wallet.keys()].filter((at) => at < 12 || at >= wallet.length - 80);
    for (const at of places) {
      for (const value of [0, wallet[at] + 2, wallet[at] + 36]) {
        let outcome;
        try {
          outcome = verify(withByte(wallet, at, value));
        } catch (error) {
          expect(error).to.be.instanceOf(SnapcodecError).and.to.not.have.property('found');
          outcome = error;
        }
        const text = JSON.stringify(outcome);
        expect(spellings.filter((spelling) => text.includes(spelling))).to.deep.equal([]);
      }
    }
  });
});
