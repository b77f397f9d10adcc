import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'chai';
import { cgroupCores, defaultThreads, scratchWarning, spareScratch } from '../../dist/runtime/resources.js';
import { tempDir } from '../support/run.js';

const GiB = 2 ** 30;

describe('the default number of threads', () => {
  function cgroups(files) {
    const root = tempDir();
    for (const [path, text] of Object.entries(files)) {
      mkdirSync(dirname(join(root, path)), { recursive: true });
      writeFileSync(join(root, path), `${text}\n`);
    }
    return root;
  }

  it("follows the lowest quota of the process's cgroup and its parents", () => {
    const root = cgroups({ 'cpu.max': 'max 100000', 'a/cpu.max': '250000 100000', 'a/b/cpu.max': '800000 100000' });
    expect(cgroupCores(root, '0::/a/b\n')).to.equal(3);
    expect(cgroupCores(root, '0::/\n')).to.equal(Number.POSITIVE_INFINITY);
  });

  it('follows a quota of cgroup v1, where -1 means none', () => {
    const withQuota = (quota) => cgroups({ 'cpu/cpu.cfs_quota_us': quota, 'cpu/cpu.cfs_period_us': 100000 });
    expect(cgroupCores(withQuota(50000), '')).to.equal(1);
    expect(cgroupCores(withQuota(-1), '')).to.equal(Number.POSITIVE_INFINITY);
  });

  it('is lowered to fit the memory, but not below one', () => {
    expect([256, 2, 0.1].map((size) => defaultThreads(64, size * GiB))).to.deep.equal([64, 10, 1]);
  });
});

describe('the warning about scratch space', () => {
  const disk = (type, free) => () => ({ type, bsize: 4096, bavail: free / 4096 });
  const [EXT4, TMPFS] = [0xef53, 0x01021994];

  it('names the space that is needed and what is wrong with the directory', () => {
    expect(scratchWarning('a/b', 100 * GiB, disk(EXT4, 50 * GiB))).to.match(/100\.0 GiB.*a\/b has only 50\.0 GiB/);
    expect(scratchWarning('a/b', 100 * GiB, disk(TMPFS, 200 * GiB))).to.include('lies in memory');
    expect(scratchWarning(join(tempDir(), 'new'), 2 ** 60)).to.include('has only');
  });

  it('leaves a quarter of a disk to spare, and nothing of memory', () =>
    expect([EXT4, TMPFS].map((type) => spareScratch('a/b', disk(type, 8 * GiB)))).to.eql([2 * GiB, 0]));

  it('is not given for a disk with room, or for a small input', () => {
    expect(scratchWarning('.', 100 * GiB, disk(EXT4, 200 * GiB))).to.equal(undefined);
    expect(scratchWarning('.', GiB / 2, disk(TMPFS, GiB))).to.equal(undefined);
  });
});
