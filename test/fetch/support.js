import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect } from 'chai';
import { runFetch } from '../../dist/operations/fetch/run.js';
import { DEFAULT_TUNING } from '../../dist/operations/fetch/session.js';
import { migrate } from '../../dist/operations/migrate/index.js';
import { fixture } from '../support/fixtures.js';
import { tempDir } from '../support/run.js';
import { account, Unpacked } from '../support/snapshots.js';
import { archive, ledger } from './mocks.js';

/** A full archive of slot 10, with an incremental of slot 22. `OLDER` has one of slot 15. */
export const PAIR = ledger('4.4-incremental');
export const OLDER = ledger('4.4-incremental', 1);
export const BASE = ledger('4.4-incremental', 0);

const PATIENCE = { ...DEFAULT_TUNING.patience, firstWaitMs: 1, longestWaitMs: 20, outageMs: 20_000 };

/** Fetches from mocks, with short waits between tries. */
export function fetchFrom(mocks, { tuning, ...options } = {}) {
  const sources = [mocks].flat().map((mock) => mock.url ?? mock);
  const quick = {
    ...DEFAULT_TUNING,
    probeMs: 20_000,
    trialMs: 20_000,
    paceMs: 60_000,
    finalityMs: 10,
    patience: PATIENCE,
    ...tuning,
  };
  return runFetch(sources, { out: tempDir(), threads: 1, ...options }, quick);
}

/** The names in a directory that a validator would take for archives. */
export const archivesIn = (directory) =>
  readdirSync(directory).filter((name) => /^(incremental-)?snapshot-/.test(name));

/** Asserts that the report names these archives, and that they lie there byte for byte. */
export function expectPlaced(report, ...archives) {
  expect(report.files.map((path) => basename(path))).to.deep.equal(archives.map(({ name }) => name));
  for (const [index, { bytes }] of archives.entries())
    expect(readFileSync(report.files[index]).equals(bytes)).to.equal(true);
}

export function directoryWith(...files) {
  const directory = tempDir();
  for (const { name, bytes } of files) writeFileSync(join(directory, name), bytes);
  return directory;
}

export function reasonsOf({ dropped }, mock) {
  return dropped
    .filter(({ source }) => source === mock.url)
    .map(({ reason }) => reason)
    .join('\n');
}

export const downloadsOf = (mock, { name }) => mock.downloads.filter((each) => each.name === name);

/** An archive as a plain tar, in which one live account has more lamports. Only the accounts' hashes show that. */
export async function altered({ name, bytes }) {
  const unpacked = await Unpacked.of(join(directoryWith({ name, bytes }), name));
  const path = unpacked.storages
    .sort((a, b) => Number.parseInt(a.slice(9), 10) - Number.parseInt(b.slice(9), 10))
    .at(-1);
  // The lamports of a storage's first record are at byte 48.
  unpacked.files[path][48] ^= 1;
  return { name: unpacked.name, bytes: unpacked.tar() };
}

/** A full archive that `migrate` makes of a case of the usual ledger. */
export async function rewritten(index, options) {
  const { files } = await migrate(fixture('4.4-incremental', index).paths, { out: tempDir(), threads: 1, ...options });
  return archive(files.find((path) => basename(path).startsWith('snapshot-')));
}

/** A full archive with an account that the cluster never had, and with hashes to match. */
export const forged = (index) => rewritten(index, { add: [account(7)], rehash: true });
