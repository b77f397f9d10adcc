import { expect } from 'chai';
import { u64Bytes } from '../../dist/binary/bytes.js';
import { flatten } from '../../dist/binary/writer.js';
import { votersOf } from '../../dist/codecs/v1_0_0/vote-account.js';
import { getCodec, inspect, migrate, restore } from '../../dist/index.js';
import { plain } from '../support/arbitraries.js';
import { fixture } from '../support/fixtures.js';
import { failsWith, tempDir } from '../support/run.js';
import { expectIntact, key, Unpacked } from '../support/snapshots.js';

const codec = getCodec('1.0.0');
const byKey = (entries) => entries.toSorted((a, b) => Buffer.compare(a.key, b.key));
const convert = (paths, to) => migrate(paths, { to, compression: 'none', out: tempDir(), threads: 1 });

describe('version 1.0.0', () => {
  it('derives the epoch stakes that Solana 1.1 stored', async () => {
    const { manifest } = await Unpacked.fixture('1.1-epochs');
    const derived = codec.decodeManifest(flatten(codec.encodeManifest(manifest)));
    const factsOf = ({ bank }) =>
      plain(bank.epochStakes).map(({ value }) => [
        value.totalStake,
        byKey(value.nodeIdToVoteAccounts),
        byKey(value.epochAuthorizedVoters),
      ]);
    expect(factsOf(derived)).to.deep.equal(factsOf(manifest));
    expect(factsOf(derived).map(([, nodes]) => nodes.length)).to.include(2);
  });

  it("groups a node's vote accounts, leaves out those without stake, and follows a change of voter", async () => {
    const epochs = plain((await Unpacked.fixture('1.0-epochs')).manifest.bank.epochStakes).sort((a, b) =>
      Number(a.key - b.key),
    );
    const { stakes, nodeIdToVoteAccounts, epochAuthorizedVoters } = epochs.at(-1).value;
    expect(stakes.voteAccounts).to.have.length(4);
    expect(nodeIdToVoteAccounts.map(({ value }) => value.voteAccounts.length)).to.have.members([1, 2]);
    const changed = (voters) => voters.filter(({ key, value }) => Buffer.compare(key, value) !== 0).length;
    expect(changed(epochAuthorizedVoters)).to.equal(1);
    expect(changed(epochs[0].value.epochAuthorizedVoters)).to.equal(0);
  });

  it('reads the voter in a vote account of Solana 0.23', () => {
    const data = Buffer.concat([
      Buffer.alloc(4),
      key(1),
      key(2),
      u64Bytes(3n),
      Buffer.alloc(32 * 56 + 8 + 32 + 1 + 8 + 1 + 8 + 16),
    ]);
    expect(votersOf(data, 4n)).to.deep.equal({ node: key(1), authorizedVoter: key(2) });
    expect(votersOf(data, 2n)).to.equal(undefined);
    expect(votersOf(data.subarray(0, -1), 4n)).to.equal(undefined);
  });

  it('refuses epoch stakes that do not follow from their vote accounts, and a tail', async () => {
    const manifest = plain((await Unpacked.fixture('1.1-plain')).manifest);
    manifest.bank.epochStakes[0].value.epochAuthorizedVoters[0].value = key(9);
    expect((await failsWith('CANNOT_CONVERT', () => codec.encodeManifest(manifest))).path).to.equal('bank.epochStakes');
    expect((await failsWith('CANNOT_CONVERT', convert(fixture('4.4-slot-zero').paths, '1.0.0'))).path).to.match(
      /^tail/,
    );
  });

  it('goes to 1.1.0 and back with the same manifest, and reports no loss', async () => {
    const { paths, expected } = fixture('1.0-epochs');
    const there = await convert(paths, '1.1.0');
    expect(there.changes.filter(({ step, kind }) => step === 'version' && kind !== 'altered')).to.deep.equal([]);
    const { files } = await convert(there.files[0], '1.0.0');
    await expectIntact(files[0], expected, { threads: 1 });
    expect((await Unpacked.of(files[0])).manifestBytes).to.deep.equal((await Unpacked.of(paths[0])).manifestBytes);
  });

  it('is named by inspect, and kept by a store', async () => {
    const { paths, expected } = fixture('1.0-plain');
    expect(await inspect(paths)).to.include({ version: '1.0.0', likelyRelease: 'Solana 1.0' });
    const out = tempDir();
    await restore(paths, { out, threads: 1 });
    expect((await expectIntact(out, expected, { threads: 1 })).version).to.equal('1.0.0');
  });
});
