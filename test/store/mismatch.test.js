import { join } from 'node:path';
import { expect } from 'chai';
import { exportAccounts, inspect, migrate, restore, serve, verify } from '../../dist/index.js';
import { readMarker } from '../../dist/store/metadata.js';
import { fixture, ROOT } from '../support/fixtures.js';
import { cli, failsWith, tempDir } from '../support/run.js';
import { Unpacked } from '../support/snapshots.js';
import { FROZEN_MISMATCH, withStore } from './support.js';

const MINIMIZED = join(ROOT, 'fixtures', 'clusters', 'minimized');
const SYSTEM_PROGRAM = '11111111111111111111111111111111';

describe('restore with allowMismatch', () => {
  it('takes a minimized snapshot only on request, and says that it is not verified', async () => {
    const out = tempDir();
    await failsWith('VERIFICATION_FAILED', restore(MINIMIZED, { out }));
    const { code, stdout, stderr } = await cli(['restore', MINIMIZED, '--out', out, '--allow-mismatch']);
    expect(code).to.equal(0);
    expect(stdout).to.match(/bank hash.*NOT verified/);
    expect(stderr).to.match(/not verified/);
    expect(readMarker(out)).to.equal(2);
    await withStore(out, (store) => expect(store.verified).to.equal(false));
  });

  it('changes nothing for a sound snapshot', async () => {
    const report = await restore(fixture('4.4-incremental').paths, { out: tempDir(), allowMismatch: true });
    expect(report).to.include({ verified: true }).and.not.have.property('mismatches');
    await withStore(report.out, (store) => expect(store.verified).to.equal(true));
  });

  it('marks a sound store when an incremental does not match, until a sound one replaces that', async () => {
    const [base, older, newer] = [0, 1, 2].map((index) => fixture('4.4-incremental', index));
    const first = await restore(base.paths, { out: tempDir() });
    const { out } = await restore(first.out, { out: tempDir() });
    expect(readMarker(out)).to.equal(1);
    const altered = await Unpacked.of(older.paths[1]);
    const records = altered.storages.flatMap((path) => altered.records(path));
    for (const { data, owner } of records) if (owner[0] > 7 && data.length > 0) data[0] ^= 1;
    const path = altered.save();
    await failsWith('VERIFICATION_FAILED', restore(path, { out }));
    const report = await restore(path, { out, allowMismatch: true });
    expect(report).to.include({ action: 'advanced', verified: false });
    expect(report.mismatches).to.include('lattice-hash');
    expect(readMarker(out)).to.equal(2);
    const again = await restore(path, { out });
    expect(again).to.include({ action: 'unchanged', verified: false });
    expect(again.warnings.join()).to.include('--allow-mismatch');
    expect(await restore(newer.paths[1], { out })).to.include({ action: 'advanced', verified: true });
  });
});

describe('a store that was written with allowMismatch', () => {
  it('fails verify, and is not taken by migrate or restore without the option', async () => {
    expect((await verify(FROZEN_MISMATCH)).ok).to.equal(false);
    await failsWith('VERIFICATION_FAILED', migrate(FROZEN_MISMATCH, { out: tempDir() }));
    await failsWith('VERIFICATION_FAILED', restore(FROZEN_MISMATCH, { out: tempDir() }));
  });

  it('makes every reader warn', async () => {
    const server = await serve(FROZEN_MISMATCH, { port: 0 });
    await server.close();
    expect(server.verified).to.equal(false);
    const reports = [
      server,
      await inspect(FROZEN_MISMATCH),
      await exportAccounts(FROZEN_MISMATCH, { out: join(tempDir(), 'all') }),
      await exportAccounts(FROZEN_MISMATCH, { out: join(tempDir(), 'indexed'), owners: [SYSTEM_PROGRAM] }),
    ];
    for (const { warnings } of reports) expect(warnings.join()).to.match(/--allow-mismatch.*lattice-hash/);
  });
});
