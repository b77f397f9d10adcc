import { spawn } from 'node:child_process';
import { once } from 'node:events';
import {
  copyFileSync,
  cpSync,
  createReadStream,
  existsSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect } from 'chai';
import { exportAccounts, openStore, restore, verify } from '../../dist/index.js';
import { restoreReport } from '../../dist/operations/restore/schema.js';
import { encodeMetadata, readMarker } from '../../dist/store/metadata.js';
import { keyOf, largeWorld, rowOf, tombstone, writeWorld } from '../accounts/model.js';
import { rowsOf, stateDigest } from '../accounts/rows.js';
import { readAll } from '../fuzz/store-targets.js';
import { fixture, ROOT } from '../support/fixtures.js';
import { cli, failsWith, tempDir } from '../support/run.js';
import { copyOfStore, FROZEN_DEAD, FROZEN_STORE, storeUnverified } from './support.js';

async function newStore(input) {
  return (await restore(input, { out: join(tempDir(), 'store') })).out;
}

for (const folder of ['1.18-incremental', '4.4-incremental']) {
  describe(`updating a store of ${folder}`, () => {
    const [base, older, newer] = [0, 1, 2].map((index) => fixture(folder, index));
    const listing = ['base', `incremental-${newer.expected.slot}`, 'store.msgpack'];
    const expectAt = async (out, { expected }) => {
      expect(stateDigest(await rowsOf(out, { verify: true }))).to.equal(expected.stateDigest);
    };

    it('replaces the older incremental, while an open store keeps its state', async () => {
      const out = await newStore(base.paths);
      expect(await restore(older.paths[1], { out })).to.include({ action: 'advanced', slot: older.expected.slot });
      const open = await openStore(out);
      expect(await restore(dirname(base.paths[0]), { out })).to.include({ liveAccounts: newer.expected.liveAccounts });
      await expectAt(out, newer);
      expect(readdirSync(out)).to.deep.equal(listing);
      const rows = await rowsOf(older.paths);
      expect(open.getMany(rows.map(({ pubkey }) => pubkey)).map(rowOf)).to.deep.equal(rows);
      open.close();
    });

    it('lets an incremental that is named beside the store stand in for its own', async () => {
      await expectAt([await newStore(newer.paths), older.paths[1]], older);
    });

    it('does nothing for the same incremental, and refuses an older, a foreign or a full archive', async () => {
      const out = await newStore(newer.paths);
      expect((await restore(newer.paths[1], { out })).action).to.equal('unchanged');
      await failsWith('WRONG_BASE', restore(older.paths[1], { out }));
      await failsWith('WRONG_BASE', restore(fixture('1.9-pair', -1).paths[1], { out }));
      await failsWith('OUTPUT_EXISTS', restore(base.paths, { out }));
      await expectAt(out, newer);
    });

    it('refuses an incremental that does not verify', async () => {
      const out = await newStore(older.paths);
      const name = basename(newer.paths[1]).replace(newer.expected.snapshotHash, older.expected.snapshotHash);
      const misnamed = join(tempDir(), name);
      copyFileSync(newer.paths[1], misnamed);
      await failsWith('VERIFICATION_FAILED', restore(misnamed, { out }));
      await expectAt(out, older);
    });

    it('ends at the newest when runs overlap', async () => {
      const out = await newStore(base.paths);
      await Promise.all([newer, older, newer].map(({ paths }) => restore(paths[1], { out })));
      await expectAt(out, newer);
      expect(readdirSync(out)).to.deep.equal(listing);
    });
  });
}

describe('restore', () => {
  const { paths, expected } = fixture('4.4-incremental', -1);

  it('reports as JSON', async () => {
    const out = join(tempDir(), 'store');
    const report = restoreReport.parse((await cli(['restore', ...paths, '--out', out, '--json'])).json());
    expect(report).to.include({ action: 'created', baseSlot: '10', slot: '22', liveAccounts: expected.liveAccounts });
  });

  it('leaves nothing of a snapshot that fails, and spares a directory in use', async () => {
    const parent = tempDir();
    await failsWith('VERIFICATION_FAILED', restore(writeWorld(largeWorld(10)), { out: join(parent, 'store') }));
    expect(readdirSync(parent)).to.be.empty;
    writeFileSync(join(parent, 'mine'), '');
    await failsWith('OUTPUT_EXISTS', restore(paths, { out: parent }));
  });

  it('finds an output that cannot be made before it reads the snapshot', async () => {
    const file = join(tempDir(), 'file');
    writeFileSync(file, '');
    const phases = [];
    await failsWith('IO', restore(paths, { out: join(file, 'store'), onProgress: ({ phase }) => phases.push(phase) }));
    expect(phases).to.be.empty;
  });

  it('takes a new directory that is spelled with a final dot', async () => {
    const out = join(tempDir(), 'store');
    await restore(paths, { out: `${out}/.` });
    expect(readdirSync(out)).to.include('store.msgpack');
  });

  it('reads a stream once, and leaves the dead records behind when a store is restored again', async () => {
    const { paths, expected } = fixture('4.4-incremental');
    const phases = new Set();
    const onProgress = ({ phase }) => phases.add(phase);
    const { out } = await restore(createReadStream(paths[0]), { out: tempDir(), onProgress });
    expect([...phases].filter((phase) => phase !== 'opening')).to.deep.equal(['writing']);
    const again = await newStore(out);
    expect([out, again].map((store) => existsSync(join(store, 'base', 'dead')))).to.deep.equal([true, false]);
    expect([out, again].map(readMarker)).to.deep.equal([2, 1]);
    for (const store of [out, again]) expect(stateDigest(await rowsOf(store))).to.equal(expected.stateDigest);
  });

  it('compacts a layer that is mostly superseded records', async () => {
    const sizeIn = (store) => statSync(join(store, 'base', 'records')).size;
    expect(sizeIn(await newStore(fixture('1.9-pair').paths))).to.equal(sizeIn(FROZEN_STORE));
  });

  it('makes a store that an export does not write over', async () => {
    const store = copyOfStore();
    await failsWith('OUTPUT_EXISTS', exportAccounts(store, { out: join(store, 'base', 'records'), force: true }));
  });

  it('leaves nothing when it is aborted while writing', async () => {
    const [parent, controller] = [tempDir(), new AbortController()];
    const onProgress = ({ phase }) => phase === 'writing' && controller.abort();
    await failsWith('ABORTED', restore(paths, { out: join(parent, 'store'), signal: controller.signal, onProgress }));
    expect(readdirSync(parent)).to.be.empty;
  });

  it('leaves nothing like a store when it is killed, and the next run tidies up', async () => {
    for (const out of [join(tempDir(), 'store'), tempDir()]) {
      const parent = existsSync(out) ? out : dirname(out);
      const script = `
        import { restore } from '${pathToFileURL(join(ROOT, 'dist', 'index.js'))}';
        const onProgress = ({ phase }) => phase === 'writing' && process.kill(process.pid, 'SIGKILL');
        await restore(${JSON.stringify(paths)}, { out: ${JSON.stringify(out)}, onProgress });`;
      await once(spawn(process.execPath, ['--input-type=module', '--eval', script]), 'close');
      expect(readdirSync(parent).join()).to.match(/^\.snapcodec-[\w-]+$/);
      await failsWith('BAD_STORE', openStore(out));
      await restore(paths, { out });
      expect(readdirSync(parent).join()).to.not.include('.snapcodec');
    }
  });
});

describe('a damaged store', () => {
  const files = readdirSync(FROZEN_STORE, { recursive: true }).filter((path) => /[/\\]|msgpack$/.test(path));

  const withDead = ['base/dead', 'base/records', 'incremental-4/dead', 'incremental-4/records'].map((file) => [
    file,
    FROZEN_DEAD,
  ]);

  for (const [file, frozen] of [...files.map((file) => [file, FROZEN_STORE]), ...withDead]) {
    it(`is noticed when ${file} of ${basename(frozen)} has a flipped bit, is cut or is missing`, async () => {
      const store = copyOfStore(frozen);
      const bytes = readFileSync(join(store, file));
      const flipped = (at) => bytes.map((byte, index) => (index === at ? byte ^ 1 : byte));
      for (const damaged of [flipped(9), flipped(bytes.length - 1), bytes.subarray(0, -1), bytes.subarray(0, 0)]) {
        writeFileSync(join(store, file), damaged);
        await failsWith('BAD_STORE', verify(store));
        await readAll(store).catch((error) => expect(error.code, error.message).to.equal('BAD_STORE'));
      }
      rmSync(join(store, file));
      await failsWith('BAD_STORE', openStore(store));
    });
  }

  for (const file of ['base/records', 'base/owners', 'incremental-70/records', 'incremental-70/pubkeys']) {
    it(`is not called unchanged when ${file} has a flipped bit, and the advice repairs it`, async () => {
      const [out, { paths }] = [copyOfStore(), fixture('1.9-pair', -1)];
      const bytes = readFileSync(join(out, file));
      bytes[9] ^= 1;
      writeFileSync(join(out, file), bytes);
      expect((await failsWith('BAD_STORE', restore(paths, { out }))).message).to.match(/delete it and then restore/);
      rmSync(out, { recursive: true });
      expect(await restore(paths, { out })).to.include({ action: 'created', verified: true });
    });
  }

  it('is noticed even in a storage whose records are all dead', async () => {
    const storage = (slot, size) => ({
      slot,
      records: [{ ...tombstone(keyOf(1)), lamports: 1n, data: new Uint8Array(size) }],
    });
    const store = await storeUnverified(writeWorld([storage(1, 8), storage(2, 800), storage(15, 8)]));
    await verify(store);
    const path = join(store, 'base', 'records');
    const bytes = readFileSync(path);
    expect(bytes).to.have.length(2 * 136 + 808);
    writeFileSync(path, bytes.with(0, 1));
    await failsWith('BAD_STORE', verify(store));
  });

  it("is noticed when an index is another layer's, or a layer another store's", async () => {
    const store = copyOfStore();
    copyFileSync(join(store, 'base', 'owners'), join(store, 'incremental-70', 'owners'));
    await failsWith('BAD_STORE', readAll(store));
    const other = await newStore(fixture('4.4-incremental').paths);
    cpSync(join(FROZEN_STORE, 'incremental-70'), join(other, 'incremental-70'), { recursive: true });
    await failsWith('BAD_STORE', openStore(other));
  });

  it('is told apart from one of a newer format', async () => {
    const store = copyOfStore();
    writeFileSync(
      join(store, 'store.msgpack'),
      encodeMetadata({ format: 'snapcodec-store', formatVersion: 3, more: 1 }),
    );
    expect((await failsWith('UNKNOWN_VERSION', openStore(store))).message).to.match(/newer snapcodec.*found 3/);
  });
});
