import { createSolanaRpc } from '@solana/kit';
import { Connection, PublicKey } from '@solana/web3.js';
import { expect } from 'chai';
import { TOKEN_PROGRAM } from '../../dist/bank/addresses.js';
import { restore, serve, toBase58 } from '../../dist/index.js';
import { ALICE, BOB, BY_MINT, BY_WALLET, buildTokenLedger, MINT } from '../store/tokens.js';
import { tempDir } from '../support/run.js';
import { key } from '../support/snapshots.js';

const addressesOf = (bytes) => bytes.map((byte) => toBase58(key(byte)));
const OF_MINT = { memcmp: { offset: 0, bytes: toBase58(MINT) } };

for (const tokenIndexes of [true, false]) {
  describe(`serve on an updated store ${tokenIndexes ? 'with' : 'without'} token indexes`, () => {
    let server;
    before(async () => {
      const { files } = await buildTokenLedger();
      const { out } = await restore(files[0], { out: tempDir(), tokenIndexes });
      await restore(files[1], { out });
      server = await serve(out, { port: 0 });
      expect(server.tokenIndexes).to.equal(tokenIndexes);
    });
    after(() => server.close());

    it('is read by @solana/kit', async () => {
      const rpc = createSolanaRpc(server.url);
      const [moved, closed] = addressesOf([11, 12]);
      const { context, value } = await rpc.getAccountInfo(moved, { encoding: 'jsonParsed' }).send();
      expect(`${context.slot}`).to.equal(server.slot);
      expect(value.data.parsed.info).to.include({ owner: toBase58(BOB) });
      expect(value.data.parsed.info.tokenAmount.uiAmountString).to.equal('1.11');
      const several = await rpc.getMultipleAccounts([closed, moved], { encoding: 'base64' }).send();
      expect(several.value.map((account) => account?.lamports)).to.deep.equal([undefined, 2_039_280n]);
      const programId = toBase58(TOKEN_PROGRAM);
      const ofBob = await rpc.getTokenAccountsByOwner(toBase58(BOB), { programId }, { encoding: 'jsonParsed' }).send();
      expect(ofBob.value.map(({ pubkey }) => pubkey)).to.deep.equal(addressesOf(BY_WALLET.get(BOB)));
      const ofMint = await rpc.getProgramAccounts(programId, { encoding: 'base64', filters: [OF_MINT] }).send();
      expect(ofMint.map(({ pubkey }) => pubkey)).to.deep.equal(addressesOf(BY_MINT.get(MINT)));
      const largest = await rpc.getTokenLargestAccounts(toBase58(MINT)).send();
      expect(largest.value.map(({ amount }) => amount)).to.deep.equal(['111', '18', '10']);
    });

    it('is read by web3.js, which checks the shape of each answer', async () => {
      const connection = new Connection(server.url, 'confirmed');
      const [programId, alice, mint] = [TOKEN_PROGRAM, ALICE, MINT].map((bytes) => new PublicKey(bytes));
      const { data, owner } = await connection.getAccountInfo(new PublicKey(key(10)));
      expect([data.readBigUInt64LE(64), `${owner}`]).to.deep.equal([10n, `${programId}`]);
      expect(await connection.getMultipleAccountsInfo([new PublicKey(key(12))])).to.deep.equal([null]);
      const keysOf = (list) => list.map(({ pubkey }) => `${pubkey}`);
      const parsed = await connection.getParsedTokenAccountsByOwner(alice, { programId });
      expect(keysOf(parsed.value)).to.deep.equal(addressesOf([10, 15]));
      expect(keysOf((await connection.getTokenAccountsByOwner(alice, { mint })).value)).to.deep.equal(
        addressesOf([10]),
      );
      const ofMint = await connection.getProgramAccounts(programId, { filters: [{ dataSize: 165 }, OF_MINT] });
      expect(keysOf(ofMint)).to.deep.equal(addressesOf(BY_MINT.get(MINT)));
      expect((await connection.getEpochInfo()).absoluteSlot).to.equal(Number(server.slot));
      expect((await connection.getVersion())['solana-core']).to.equal('4.4.0');
      expect((await connection.getVoteAccounts()).delinquent).to.have.length(1);
      expect(await connection.getClusterNodes()).to.deep.equal([]);
      expect(await connection.getRecentPerformanceSamples(1)).to.deep.equal([]);
    });
  });
}
