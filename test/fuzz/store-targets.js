// There is one target for each file of a store. A mutated file must give BAD_STORE or the right answers, never wrong ones.
import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { accounts, toBase58 } from '../../dist/index.js';
import { readLayerMetadata } from '../../dist/store/metadata.js';
import { LAYER_FILES, MARKER_FILE, METADATA_FILE } from '../../dist/store/names.js';
import { PAGE_SIZE } from '../../dist/store/pages.js';
import { copyOfStore, FROZEN_STORE, withStore } from '../store/support.js';

async function listAll(store) {
  const all = [];
  for await (const account of accounts(store, { threads: 1 })) all.push(account);
  return all;
}

const ACCOUNTS = await listAll(FROZEN_STORE);
const OWNERS = [...new Set(ACCOUNTS.map(({ owner }) => toBase58(owner)))];

function ask(directory) {
  return withStore(directory, (store) => ({
    found: store.getMany(ACCOUNTS.map(({ pubkey }) => pubkey)),
    owned: OWNERS.map((owner) => [...store.byOwner(owner)]),
    hash: store.bank.hash,
  }));
}

const ANSWERS = await ask(FROZEN_STORE);

/** Reads a copy of the frozen store in every way, and asserts that whatever it answers is right. */
export async function readAll(directory) {
  assert.deepEqual(await ask(directory), ANSWERS);
  assert.deepEqual(await listAll(directory), ACCOUNTS);
}

/** Gives each page the checksum that it now needs, so that a mutation reaches the code behind the checksums. */
function resealed(bytes, original) {
  const pages = Buffer.concat([bytes], original.length);
  const { id } = readLayerMetadata(join(FROZEN_STORE, 'base'));
  for (let at = 0; at < pages.length; at += PAGE_SIZE) {
    pages.writeUInt32BE(crc32(pages.subarray(at + 4, at + PAGE_SIZE), (id ^ (at / PAGE_SIZE)) >>> 0), at);
  }
  return pages;
}

let copy;

function target(name, file, prepare, read) {
  const original = readFileSync(join(FROZEN_STORE, file));
  return {
    name,
    seeds: () => [new Uint8Array(original)],
    async run(bytes) {
      copy ??= copyOfStore();
      writeFileSync(join(copy, file), prepare(bytes, original));
      try {
        await read(copy);
      } finally {
        writeFileSync(join(copy, file), original);
      }
    },
  };
}

const FILES = [MARKER_FILE, ...[METADATA_FILE, ...LAYER_FILES].map((name) => `base/${name}`)];
const askAndList = async (directory) => [await ask(directory), await listAll(directory)];

export const targets = [
  ...FILES.map((file) => target(`store ${file}`, file, (bytes) => bytes, readAll)),
  // Forged pages can make a store lie, but must not make it hang or throw anything but our own error.
  ...['storages', 'blocks', 'pubkeys', 'owners'].map((name) =>
    target(`store base/${name}, resealed`, `base/${name}`, resealed, askAndList),
  ),
];
