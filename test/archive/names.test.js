import { mkdirSync } from 'node:fs';
import { expect } from 'chai';
import { resolveDirectory } from '../../dist/archive/ledger.js';
import { formatArchiveName, parseArchiveName } from '../../dist/archive/names.js';
import { failure, useFolder } from './support.js';

const HASH = `${'1'.repeat(31)}2`;
const full = (slot, extension = 'tar.zst') => `snapshot-${slot}-${HASH}.${extension}`;
const incremental = (base, slot) => `incremental-snapshot-${base}-${slot}-${HASH}.tar.zst`;

describe('archive names', () => {
  const hash = Uint8Array.of(...new Uint8Array(31), 1);
  const cases = {
    [full(0, 'tar')]: { slot: 0n, hash, compression: 'none' },
    [full(1, 'tar.gz')]: { slot: 1n, hash, compression: 'gzip' },
    [full(2, 'tar.lz4')]: { slot: 2n, hash, compression: 'lz4' },
    [full(2n ** 64n - 1n, 'tar.bz2')]: { slot: 2n ** 64n - 1n, hash, compression: 'bzip2' },
    [incremental(0, 9)]: { slot: 9n, baseSlot: 0n, hash, compression: 'zstd' },
  };

  it('go both ways', () => {
    for (const [text, name] of Object.entries(cases)) {
      expect(parseArchiveName(text)).to.deep.equal(name);
      expect(formatArchiveName(name)).to.equal(text);
    }
  });

  it('are refused where a validator would not see them', () => {
    const bad = ['snapshot.tar.bz2', full(1, 'tar.xz'), full(1, 'TAR.ZST'), `tmp-${full(1)}`, `${full(1)}\n`];
    bad.push(full(2n ** 64n), incremental(2n ** 64n, 1), 'snapshot-1-abc.tar.zst', `snapshot-1-${HASH} (1).tar.zst`);
    for (const text of bad) expect(parseArchiveName(text), text).to.equal(undefined);
  });
});

describe('a ledger directory', () => {
  const at = useFolder();

  it('means its newest full archive, with the newest incremental on that', async () => {
    mkdirSync(at('remote'));
    mkdirSync(at(full(999)));
    for (const name of [full(90), incremental(90, 500), incremental(100, 99), `tmp-${full(200)}`]) at(name, '');
    expect(await resolveDirectory(at())).to.deep.equal([at(full(90)), at(incremental(90, 500))]);
    const pair = [at(`remote/${full(100)}`, ''), at(incremental(100, 120), '')];
    expect(await resolveDirectory(at())).to.deep.equal(pair);
    const alone = at(full(101), '');
    expect(await resolveDirectory(at())).to.deep.equal([alone]);
  });

  it('is not an extracted snapshot that lies beside its archive', async () => {
    mkdirSync(at('snapshots'));
    at('version', '1.2.0');
    expect(await resolveDirectory(at(full(1), ''))).to.equal(undefined);
    expect(await resolveDirectory(at())).to.equal(undefined);
  });

  it('says what is missing', async () => {
    await failure(resolveDirectory(at()), 'NOT_A_SNAPSHOT', /neither an extracted snapshot nor an archive/);
    at(incremental(7, 9), '');
    await failure(resolveDirectory(at()), 'WRONG_BASE', /slot 7/);
  });
});
