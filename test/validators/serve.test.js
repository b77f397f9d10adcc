import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect } from 'chai';
import { buildSnapshot, toBase58 } from '../../dist/index.js';
import { lookupTable, programAccounts } from '../support/programs.js';
import { tempDir } from '../support/run.js';
import { key } from '../support/snapshots.js';
import { runIsolated } from './serve-support.js';

describe('solana-test-validator with serve as its --url', () => {
  before(function () {
    if (spawnSync('solana-test-validator', ['--version']).error) this.skip();
  });

  it('clones a program that was deployed at a late slot, and runs it', async () => {
    const [program, table] = [key(1), lookupTable(key(2), [key(3)])];
    const accounts = [...programAccounts(program, { answer: 42, slot: 8000n, authority: key(4) }), table];
    const { files } = await buildSnapshot({ out: tempDir(), accounts });
    const args = [join(import.meta.dirname, 'serve-clone.js'), files[0], toBase58(program), toBase58(table.pubkey)];
    const { status, stdout, stderr } = runIsolated(args, { encoding: 'utf8' });
    expect(status, stderr).to.equal(0);
    expect(JSON.parse(stdout)).to.deep.equal({
      table: table.data.toString('base64'),
      right: null,
      wrong: { InstructionError: [0, { Custom: 42 ^ 43 }] },
    });
  });
});
