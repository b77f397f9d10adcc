import { createHash } from 'node:crypto';
import { copyFileSync, mkdirSync, readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { expect } from 'chai';
import { withContext } from '../../dist/runtime/context.js';
import { findGenesisFile, readGenesisFile } from '../../dist/snapshot/open/genesis-file.js';
import { Snapshot } from '../../dist/snapshot/open/snapshot.js';
import { fixture } from '../support/fixtures.js';
import { file, status, useServers } from './servers.js';
import { failure, pack, useFolder } from './support.js';

describe('a genesis file', () => {
  const at = useFolder();
  const start = useServers();
  const [archive] = fixture('4.4-hard-fork').paths;
  const own = readFileSync(join(dirname(archive), 'genesis.bin'));
  const foreign = Buffer.from(own).fill(own[0] ^ 1, 0, 1);
  const sha256 = (bytes) => createHash('sha256').update(bytes).digest();
  const packed = () => pack({ 'genesis.bin': own }, { compression: 'bzip2', level: 1 });
  const read = (given) => withContext({}, (context) => readGenesisFile(context, given));

  function archiveIn(folder) {
    mkdirSync(at(folder), { recursive: true });
    copyFileSync(archive, join(at(folder), basename(archive)));
    return join(at(folder), basename(archive));
  }

  function find(input, options) {
    return withContext({}, async (context) => {
      const found = await findGenesisFile(await Snapshot.open(context, input), options);
      return { hash: found?.hash, warnings: [] };
    });
  }

  for (const folder of ['', 'remote', 'snapshots', 'snapshots/remote']) {
    it(`is found from an archive in ledger/${folder}`, async () => {
      at('genesis.bin', own);
      for (const input of [archiveIn(folder), at()]) {
        expect(await find(input)).to.deep.equal({ hash: sha256(own), warnings: [] });
      }
    });
  }

  it('is found in genesis.tar.bz2, and its absence is no fault', async () => {
    const input = archiveIn('remote');
    expect(await find(input)).to.deep.equal({ hash: undefined, warnings: [] });
    at('genesis.tar.bz2', await packed());
    expect((await find(input)).hash).to.deep.equal(sha256(own));
  });

  it("of another cluster is handed to the checks if it is a ledger's, and else left out with a warning", async () => {
    const input = archiveIn('');
    at('genesis.bin', foreign);
    for (const { hash, warnings } of [await find(input), await find(at(), { lenient: true })]) {
      expect([hash, warnings.join().includes('belongs to another ledger')]).to.deep.equal([undefined, true]);
    }
    expect((await find(at())).hash).to.deep.equal(sha256(foreign));
    mkdirSync(at('rocksdb'));
    expect((await find(input)).hash).to.deep.equal(sha256(foreign));
  });

  it('that is damaged is an error in a ledger, and a warning elsewhere', async () => {
    const input = archiveIn('');
    at('genesis.bin', own.subarray(0, -9));
    expect((await failure(find(at()), 'BAD_ENCODING', /genesis file cannot be read/)).file).to.equal(at('genesis.bin'));
    expect((await find(input)).warnings.join()).to.include('cannot be read');
  });

  for (const magic of ['1f8b', '1f8b0800', '28b52ffd', '425a6839', '04224d18', '502a4d18']) {
    it(`is read although its creation time begins with ${magic}`, async () => {
      const bytes = Buffer.from(own);
      bytes.write(magic, 'hex');
      expect((await read(at('genesis.bin', bytes))).genesis.creationTime).to.equal(bytes.readBigInt64LE());
    });
  }

  it("is read from a URL, or from a node's address", async () => {
    const { origin, requests } = await start(file(own), file(await packed()));
    for (const url of [`${origin}/genesis.bin`, `${origin}?key=1`])
      expect((await read(url)).hash).to.deep.equal(sha256(own));
    expect(requests[1].url).to.equal('/genesis.tar.bz2?key=1');
  });

  it('that cannot be fetched is named without its secrets', async () => {
    const { origin } = await start(status(403));
    const error = await failure(read(`${origin.replace('//', '//me:SECRET@')}/genesis.bin?key=SECRET`), 'NETWORK');
    expect(error.message).not.to.include('SECRET');
  });

  it('that is something else is a mistake of usage', async () => {
    for (const path of [archive, at('empty', ''), at('page', '<html>')])
      await failure(read(path), 'USAGE', /not a genesis file/);
  });
});
