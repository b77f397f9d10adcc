import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { expect } from 'chai';
import { toBase58 } from '../../dist/index.js';
import { AccountSearch } from '../../dist/rpc/account-search.js';
import { Layer } from '../../dist/store/layer.js';
import { Layers } from '../../dist/store/layers.js';
import { keyOf, OWNERS, writeWorld } from '../accounts/model.js';
import { copyOfStore, storeUnverified } from '../store/support.js';
import { tempDir } from '../support/run.js';
import { bodyOf, call, send, withServer } from './support.js';

/** The answer to a scan has 24 MB, which is more than the server sorts in memory and more than a socket buffers. */
const COUNT = 2000;
const [PROGRAM, SMALL_PROGRAM] = [OWNERS[1], OWNERS[2]].map(toBase58);
const BASE64 = { encoding: 'base64' };
const SCAN = bodyOf('getProgramAccounts', PROGRAM, BASE64);

function accountOf(number, owner = OWNERS[1]) {
  const data = Buffer.alloc(9000, `${number},`);
  return { pubkey: keyOf(number), owner, data, lamports: 1n, executable: false, rentEpoch: 0n };
}

/** Sends a request and reads nothing of its answer. */
function ask({ url }, body) {
  const sent = request(url, { method: 'POST', agent: false, headers: { 'content-type': 'application/json' } });
  return sent
    .on('error', () => {})
    .on('response', () => {})
    .end(body);
}

/** Calls `onRead` with the number of blocks read so far, each time that a store reads one during `work`. */
async function watchingReads(onRead, work) {
  const { readBlock } = Layer.prototype;
  let reads = 0;
  Layer.prototype.readBlock = function (...args) {
    onRead(++reads);
    // The first reads are slowed down, so that a scan spans many time slices on any machine.
    if (reads <= 100) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
    return readBlock.apply(this, args);
  };
  try {
    await work();
    return reads;
  } finally {
    Layer.prototype.readBlock = readBlock;
  }
}

describe('a scan in serve', () => {
  const records = Array.from({ length: COUNT }, (_, number) => accountOf(number));
  const expected = records
    .toSorted((a, b) => Buffer.compare(a.pubkey, b.pubkey))
    .map(({ pubkey, data }) => `${toBase58(pubkey)} ${data.toString('base64')}`);
  const linesOf = (list) => list.map(({ pubkey, account }) => `${pubkey} ${account.data[0]}`);
  let store;
  before(async () => {
    const storages = [
      { slot: 1, records },
      { slot: 15, records: [accountOf(COUNT, OWNERS[2])] },
    ];
    store = await storeUnverified(writeWorld(storages));
  });

  it('streams a large answer in the order of the keys, alone and in a batch', async () => {
    const scratch = tempDir();
    await withServer(store, { scratch }, async ({ url }) => {
      const unsorted = bodyOf('getProgramAccounts', PROGRAM, { ...BASE64, sortResults: false, withContext: true });
      const { headers, text } = await send(url, { body: `[${SCAN},${bodyOf('getSlot')},${unsorted}]` });
      expect(headers['transfer-encoding']).to.equal('chunked');
      const [sorted, slot, any] = JSON.parse(text).map(({ result }) => result);
      expect(linesOf(sorted).join() === expected.join()).to.equal(true);
      expect(slot).to.equal(22);
      expect(linesOf(any.value).sort().join() === expected.toSorted().join()).to.equal(true);
      expect(readdirSync(scratch)).to.be.empty;
    });
  });

  it('lets other requests be answered while it reads', () =>
    withServer(store, {}, async (server) => {
      let [reads, other] = [0, undefined];
      const onRead = (count) => {
        reads = count;
        other ??= call(server, 'getSlot').then(() => reads);
      };
      const findsNothing = { ...BASE64, filters: [{ dataSize: 1 }] };
      await watchingReads(onRead, () => call(server, 'getProgramAccounts', PROGRAM, findsNothing));
      expect(await other).to.be.below(COUNT);
    }));

  it('ends when its client hangs up', () =>
    withServer(store, { maxScans: 1 }, async (server) => {
      const sent = ask(server, SCAN);
      const reads = await watchingReads(
        () => sent.destroy(),
        async () => {
          await new Promise((resolve) => sent.on('close', resolve));
          // The second scan starts only when the first has ended.
          await call(server, 'getProgramAccounts', PROGRAM, { ...BASE64, filters: [{ dataSize: 1 }] });
        },
      );
      expect(reads - COUNT).to.be.within(1, COUNT - 1);
    }));

  it('waits for a place while lookups go on, and gives its place and its files up when the client leaves', async () => {
    const scratch = tempDir();
    await withServer(store, { maxScans: 1, scratch }, async (server) => {
      const stalled = ask(server, SCAN);
      await once(stalled, 'response');
      expect(readdirSync(scratch)).to.have.length(1);
      const impatient = ask(server, SCAN);
      let waiting;
      const reads = await watchingReads(
        () => {},
        async () => {
          waiting = call(server, 'getProgramAccounts', PROGRAM, { ...BASE64, filters: [{ dataSize: 1 }] });
          expect((await call(server, 'getProgramAccounts', SMALL_PROGRAM, BASE64)).result).to.have.length(1);
          await setTimeout(50);
        },
      );
      expect(reads).to.equal(1);
      impatient.destroy();
      stalled.destroy();
      expect((await waiting).result).to.deep.equal([]);
    });
    expect(readdirSync(scratch)).to.be.empty;
  });

  it('is any search that reads much, even of few accounts', async () => {
    const large = [0, 1].map((number) => ({ ...accountOf(number), data: new Uint8Array(3_000_000) }));
    const storages = [
      { slot: 1, records: large },
      { slot: 15, records: [accountOf(2, OWNERS[2])] },
    ];
    const layers = new Layers(await storeUnverified(writeWorld(storages)));
    expect([1, 2].map((owner) => new AccountSearch(layers, OWNERS[owner], []).isScan)).to.deep.equal([true, false]);
    layers.close();
  });

  it('never gives a part of its answer as the whole when the store is damaged', async () => {
    const damaged = copyOfStore(store);
    const path = join(damaged, 'base', 'records');
    const bytes = readFileSync(path);
    bytes[bytes.length - 100] ^= 1;
    writeFileSync(path, bytes);
    await withServer(damaged, {}, async (server) => {
      expect((await call(server, 'getProgramAccounts', PROGRAM, BASE64)).error.code).to.equal(-32603);
      const unsorted = call(server, 'getProgramAccounts', PROGRAM, { ...BASE64, sortResults: false });
      expect(await unsorted.catch(({ code }) => code)).to.equal('ECONNRESET');
    });
  });
});
