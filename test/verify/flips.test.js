// Flips bytes of a tar one at a time. Either verify fails, or the byte lies where docs/verification.md says that no hash
// covers it. SNAPCODEC_FULL_SWEEP=1 takes every byte in place of a sample.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { fieldChanges } from '../../dist/compare/fields.js';
import { buildSnapshot, SnapcodecError, verify } from '../../dist/index.js';
import { ROOT } from '../support/fixtures.js';
import { tempDir } from '../support/run.js';
import { account, key, Unpacked } from '../support/snapshots.js';

const EVERY_BYTE = Boolean(process.env.SNAPCODEC_FULL_SWEEP);
const DOCS = readFileSync(join(ROOT, 'docs', 'verification.md'), 'utf8');

const COVERED_FIELDS =
  /^(bank\.(hash|parentHash|signatureCount|slot|capitalization|blockhashQueue\.lastHash)$|bank\.stakes\.(stakeDelegations|voteAccounts.*\.account)|accountsDb\.(slot|accountsHash|accountsDeltaHash)|tail\.accountsLtHash)/;

/** For each byte of the tar, the uncovered region that it lies in, if any. */
function regionsOf(archive, tar, isLattice) {
  const regions = new Array(tar.length);
  let at = 0;
  for (const [path, bytes] of Object.entries(archive.files)) {
    regions.fill('tar padding', at + 148, at + 150).fill('tar padding', at + 155, at + 156);
    at += 512;
    const mark = (region, start, end) => regions.fill(region, at + start, at + end);
    if (path.startsWith('snapshots/')) mark(path.endsWith('cache') ? 'status cache' : 'manifest', 0, bytes.length);
    for (const { offset, data } of path.startsWith('accounts/') ? archive.records(path) : []) {
      const end = offset + 136 + data.length;
      for (const [from, to] of [
        [offset, offset + 8],
        [offset + 97, offset + 104],
        [end, end + (-end & 7)],
      ])
        mark('record padding', from, to);
      for (const [from, to] of isLattice
        ? [
            [56, 64],
            [104, 136],
          ]
        : [])
        mark('rent epochs, stored hashes', offset + from, offset + to);
    }
    mark('tar padding', bytes.length, bytes.length + (-bytes.length & 511));
    at += bytes.length + (-bytes.length & 511);
  }
  return regions;
}

async function passes(tar) {
  async function* stream() {
    yield tar;
  }
  try {
    return (await verify(stream(), { threads: 1 })).ok;
  } catch (error) {
    expect(error).to.be.instanceOf(SnapcodecError).and.not.include({ code: 'INTERNAL' });
    return false;
  }
}

describe('one flipped byte', function () {
  if (EVERY_BYTE) this.timeout(0);

  for (const release of ['4.4', '1.18']) {
    it(`fails an archive for ${release}, or lies in a region that the docs list`, async () => {
      const accounts = [account(1, { data: Uint8Array.of(1, 2, 3), owner: key(2) }), account(3)];
      const { files } = await buildSnapshot({ for: release, accounts, out: tempDir() });
      const archive = await Unpacked.of(files[0]);
      const tar = archive.tar();
      const regions = regionsOf(archive, tar, release === '4.4');
      const manifestAt = regions.indexOf('manifest');
      const manifestIn = (bytes) => ({
        codec: archive.codec,
        manifest: archive.codec.decodeManifest(bytes.subarray(manifestAt, manifestAt + archive.manifestBytes.length)),
      });
      const original = manifestIn(Buffer.from(tar));
      const found = new Set();
      expect(await passes(tar)).to.equal(true);
      // Most of the tar is the zeros of one sysvar, where a sample can be thin.
      for (let at = 0; at < tar.length; at += EVERY_BYTE ? 1 : tar.subarray(at, at + 512).some(Boolean) ? 31 : 509) {
        tar[at] ^= 1 << (at % 8);
        if (await passes(tar)) {
          expect(regions[at], `byte ${at}`).to.be.a('string');
          found.add(regions[at]);
          const changed = regions[at] === 'manifest' ? [...fieldChanges(original, manifestIn(tar))] : [];
          for (const { path } of changed) expect(path, `byte ${at}`).not.to.match(COVERED_FIELDS);
        }
        tar[at] ^= 1 << (at % 8);
      }
      expect([...found]).to.include.members(['manifest', 'record padding']);
      for (const region of found) expect(DOCS).to.include(`| ${region} |`);
    });
  }
});
