import { createHash } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect } from 'chai';
import { flatten } from '../../dist/binary/writer.js';
import { accounts, appendVec, getCodec, migrate, toBase58, verify } from '../../dist/index.js';
import { encodeRecord } from '../../dist/records/layout.js';
import { noise, tarOfFiles, withArchive } from '../archive/support.js';
import { fixture } from './fixtures.js';
import { tempDir } from './run.js';

export const key = (byte) => new Uint8Array(32).fill(byte);

export function account(byte, fields = {}) {
  return {
    pubkey: key(byte),
    lamports: 1_000_000n,
    owner: key(0),
    executable: false,
    rentEpoch: 0n,
    data: new Uint8Array(0),
    ...fields,
  };
}

export const tombstone = (pubkey) => ({ ...account(0), pubkey, lamports: 0n });

export const recordsOf = (list) => Buffer.concat(list.map((each) => encodeRecord(each)));

export async function liveAccounts(input, options) {
  const list = [];
  for await (const each of accounts(input, options)) list.push(each);
  return list.sort((a, b) => Buffer.compare(a.pubkey, b.pubkey));
}

export async function findAccount(input, pubkey) {
  return (await liveAccounts(input, { pubkeys: [typeof pubkey === 'string' ? pubkey : toBase58(pubkey)] }))[0];
}

/** As the real loaders compute it. */
export async function stateDigest(input) {
  const hash = createHash('sha256');
  const u64 = (value) => new Uint8Array(BigUint64Array.of(BigInt(value)).buffer);
  for (const { pubkey, lamports, owner, executable, rentEpoch, data } of await liveAccounts(input)) {
    hash.update(
      Buffer.concat([pubkey, u64(lamports), owner, Uint8Array.of(executable), u64(rentEpoch), u64(data.length), data]),
    );
  }
  return hash.digest('hex');
}

export const FIGURES = ['slot', 'epoch', 'bankHash', 'snapshotHash', 'capitalization', 'liveAccounts', 'liveDataBytes'];

/** Asserts that a snapshot verifies, with whichever of the figures `expected` has. */
export async function expectIntact(input, expected = {}, options = {}) {
  const report = await verify(input, options);
  expect(report.error?.message).to.equal(undefined);
  for (const figure of FIGURES) if (figure in expected) expect(report[figure], figure).to.equal(expected[figure]);
  if (expected.stateDigest) expect(await stateDigest(input)).to.equal(expected.stateDigest);
  return report;
}

/** The checks that fail, by name, with their details. */
export async function failedChecks(input, options) {
  const { checks } = await verify(input, options);
  return Object.fromEntries(checks.filter(({ status }) => status === 'fail').map(({ name, detail }) => [name, detail]));
}

/** An archive's files in memory, to be changed and saved as a plain tar. */
export class Unpacked {
  static async of(path) {
    const unpacked = new Unpacked();
    unpacked.name = basename(path).replace(/\.tar\..*/, '.tar');
    unpacked.files = {};
    await withArchive(readFileSync(path), {}, async (archive) => {
      for await (const entry of archive.entries()) {
        const chunks = [];
        for await (const chunk of entry.chunks()) chunks.push(Buffer.from(chunk));
        if (entry.type === 'file') unpacked.files[entry.path] = Buffer.concat(chunks);
      }
    });
    return unpacked;
  }

  /** The newest archive of a fixture's case. */
  static fixture(folder, index = 0) {
    return Unpacked.of(fixture(folder, index).paths.at(-1));
  }

  get codec() {
    return getCodec(this.files.version.toString());
  }

  get manifestPath() {
    return Object.keys(this.files).find((path) => /^snapshots\/\d+\/\d+$/.test(path));
  }

  get manifestBytes() {
    return this.files[this.manifestPath];
  }

  get manifest() {
    return this.codec.decodeManifest(this.manifestBytes);
  }

  get statusCacheBytes() {
    return this.files['snapshots/status_cache'];
  }

  get storages() {
    return Object.keys(this.files).filter((path) => path.startsWith('accounts/'));
  }

  editManifest(change) {
    const { manifest } = this;
    change(manifest);
    this.files[this.manifestPath] = Buffer.from(flatten(this.codec.encodeManifest(manifest)));
    return this;
  }

  /** `change` takes the slot deltas as an array, and returns new ones. */
  editStatusCache(change) {
    const deltas = change([...this.codec.decodeStatusCache(this.statusCacheBytes)]);
    this.files['snapshots/status_cache'] = Buffer.from(flatten(this.codec.encodeStatusCache(deltas)));
    return this;
  }

  /** The records of a storage. Their byte strings are views, through which the file can be changed. */
  records(path) {
    const [slot, id] = path.slice('accounts/'.length).split('.').map(BigInt);
    const listed = [...this.manifest.accountsDb.storages].find((entry) => entry.key === slot)?.value ?? [];
    const length = [...listed].find((storage) => storage.id === id)?.length;
    return [...appendVec.open(this.files[path], length && Number(length)).scanAccounts()];
  }

  /** The record of a pubkey in the highest slot, with its `path`. */
  newestRecord(pubkey) {
    const bySlot = this.storages.sort((a, b) => Number.parseInt(a.slice(9), 10) - Number.parseInt(b.slice(9), 10));
    const all = bySlot.flatMap((path) => this.records(path).map((record) => ({ ...record, path })));
    return all.findLast((record) => Buffer.compare(record.pubkey, pubkey) === 0);
  }

  /** For an archive without a storage list. */
  setStorages(storages) {
    for (const path of this.storages) delete this.files[path];
    for (const [name, list] of Object.entries(storages)) this.files[`accounts/${name}`] = recordsOf(list);
    return this;
  }

  tar() {
    return tarOfFiles(this.files);
  }

  save(name = this.name, bytes = this.tar()) {
    const path = join(tempDir(), name);
    writeFileSync(path, bytes);
    return path;
  }
}

let many;

/** The path of a sound archive with 160,000 accounts: enough for many batches, for workers and for scratch files. */
export function manyAccounts() {
  many ??= (async () => {
    const count = 160_000;
    const keys = noise(32 * count);
    const add = Array.from({ length: count }, (_, index) => ({
      ...account(0),
      pubkey: keys.subarray(32 * index, 32 * index + 32),
    }));
    const { files } = await migrate(fixture('4.4-hard-fork').paths, {
      add,
      rehash: true,
      compression: 'none',
      out: tempDir(),
    });
    return files[0];
  })();
  return many;
}
