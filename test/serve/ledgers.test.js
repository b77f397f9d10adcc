import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'chai';
import { firstSlotOf } from '../../dist/bank/epochs.js';
import { readManifest, toBase58 } from '../../dist/index.js';
import { LeaderSchedules } from '../../dist/rpc/leader-schedules.js';
import { FROZEN_STORE } from '../store/support.js';
import { fixture } from '../support/fixtures.js';
import { Unpacked } from '../support/snapshots.js';
import { call, withServer } from './support.js';

describe('serve on the ledgers of other releases', () => {
  for (const folder of ['1.1-epochs', '1.4-mainnet-switch', '1.18-rewards-partitioned', '4.4-alpenglow']) {
    it(`answers from the bank and the sysvars of ${folder}`, async () => {
      const { paths, expected } = fixture(folder, -1);
      await withServer(paths, {}, async (server) => {
        const result = async (...args) => (await call(server, ...args)).result;
        const slot = Number(expected.slot);
        expect(await result('getEpochInfo')).to.include({ absoluteSlot: slot, epoch: Number(expected.epoch) });
        expect(await result('getMinimumBalanceForRentExemption', 0)).to.be.above(0);
        const { blockhash } = (await result('getLatestBlockhash')).value;
        expect((await result('isBlockhashValid', blockhash)).value).to.equal(true);
        const { current, delinquent } = await result('getVoteAccounts');
        const identities = [...current, ...delinquent].map(({ nodePubkey }) => nodePubkey);
        expect(identities).to.include.members(await result('getSlotLeaders', slot, 8));
        const { bank } = await readManifest(paths);
        expect(await result('getBlockTime', slot)).to.be.at.least(Number(bank.genesisCreationTime));
      });
    });
  }

  it('draws the leaders that Solana 1.18 drew, by identity', async () => {
    const cases = [0, 1, 2, 3].map((index) => fixture('1.18-eah', index));
    for (const { paths } of [...cases, fixture('1.18-ancient-recycled'), fixture('1.18-rewards-partitioned')]) {
      const manifest = await readManifest(paths);
      const { epoch, epochSchedule, slot, leaderId } = manifest.bank;
      const leaders = new LeaderSchedules(manifest, () => undefined).of(epoch);
      expect(leaders[(slot - firstSlotOf(epochSchedule, epoch)) / 4n].identity).to.equal(toBase58(leaderId));
    }
  });

  it('refuses a schedule by vote account where the leaders were drawn by identity', () =>
    withServer(FROZEN_STORE, {}, async (server) => {
      expect(Object.values((await call(server, 'getLeaderSchedule')).result).flat()).to.have.length(64);
      expect((await call(server, 'getLeaderSchedule', { keyByVoteAccount: true })).error.code).to.equal(-32602);
    }));

  it('spells every transaction error as Agave 4.4 does', async () => {
    const { paths } = fixture('4.4-every-error');
    const expected = JSON.parse(readFileSync(join(dirname(paths[0]), 'statuses.json'), 'utf8'));
    const archive = await Unpacked.of(paths[0]);
    const starts = new Map();
    for (const { buckets } of archive.codec.decodeStatusCache(archive.statusCacheBytes, archive.manifest)) {
      for (const { value } of buckets) {
        for (const { keySlice } of value.statuses)
          starts.set(Buffer.from(keySlice).toString('hex'), Number(value.keyIndex));
      }
    }
    const signatureOf = ({ keySlice }) =>
      toBase58(Buffer.alloc(64, 1).fill(keySlice, starts.get(keySlice), starts.get(keySlice) + 20, 'hex'));
    await withServer(paths, {}, async (server) => {
      const { result } = await call(server, 'getSignatureStatuses', expected.map(signatureOf));
      expect(result.value.map(({ err }) => err)).to.deep.equal(expected.map(({ error }) => error));
      expect(result.value[0]).to.include({ confirmationStatus: 'finalized', confirmations: null });
    });
  });
});
