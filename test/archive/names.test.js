import { expect } from 'chai';
import { formatArchiveName, parseArchiveName } from '../../dist/archive/names.js';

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
