import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect } from 'chai';
import { buildSnapshot } from '../../dist/index.js';
import { ROOT } from '../support/fixtures.js';
import { tempDir } from '../support/run.js';
import { accountAt, addressOf, bytes, text32, U64_MAX, u64, zeros } from './samples.js';

describe('the Anchor example', () => {
  it("decodes a program's accounts by their discriminator, with numbers in decimal", async () => {
    const [program, authority, counter, outdated] = [1, 2, 3, 4].map(addressOf);
    const discriminator = createHash('sha256').update('account:Counter').digest().subarray(0, 8);
    const fields = Object.entries({ authority: 'pubkey', count: 'u64', label: 'string' });
    const idl = {
      address: program,
      accounts: [{ name: 'Counter', discriminator: [...discriminator] }],
      types: [{ name: 'Counter', type: { kind: 'struct', fields: fields.map(([name, type]) => ({ name, type })) } }],
    };
    const data = bytes(discriminator, authority, u64(U64_MAX), text32('visits'));
    const accounts = [
      accountAt(counter, program, data),
      accountAt(outdated, program, data.subarray(0, 48)),
      accountAt(addressOf(5), program, zeros(64)),
      accountAt(addressOf(6), authority, data),
    ];
    const { files } = await buildSnapshot({ out: tempDir(), accounts });
    const idlFile = join(tempDir(), 'idl.json');
    writeFileSync(idlFile, JSON.stringify(idl));
    const example = join(ROOT, 'examples', 'anchor.js');
    const { stdout, stderr } = await promisify(execFile)(process.execPath, [example, files[0], idlFile]);
    expect(JSON.parse(stdout)).to.deep.equal({
      pubkey: counter,
      type: 'Counter',
      fields: { authority, count: `${U64_MAX}`, label: 'visits' },
    });
    expect(stderr).to.include(`${outdated} is no Counter`);
  });
});
