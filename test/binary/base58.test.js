import { expect } from 'chai';
import fc from 'fast-check';
import { parseBase58, toBase58 } from '../../dist/binary/base58.js';
import { failsWith } from '../support/run.js';

describe('base58', () => {
  it('gives back the bytes that it spelled', () => {
    expect(parseBase58('1'.repeat(32))).to.deep.equal(new Uint8Array(32));
    fc.assert(fc.property(fc.uint8Array(), (bytes) => Buffer.compare(parseBase58(toBase58(bytes)), bytes) === 0));
  });

  it('refuses other text without repeating it, and what is no text', async () => {
    const error = await failsWith('USAGE', () => parseBase58('Secret0'));
    expect(error).to.include({ offset: 6, found: '"0"' });
    expect(error.message).not.to.include('Secret');
    for (const wrong of [undefined, 5, new Uint8Array(32), '1 ']) await failsWith('USAGE', () => parseBase58(wrong));
  });
});
