// Sound archives of any size and shape, made without a validator. Everything follows from a fixed seed.
import { createCipheriv } from 'node:crypto';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { formatArchiveName } from '../dist/archive/names.js';
import { packArchive } from '../dist/archive/write.js';
import { SLOT_HISTORY_SYSVAR, STAKE_PROGRAM, TOKEN_PROGRAM } from '../dist/bank/addresses.js';
import { scheduledLeader } from '../dist/bank/epoch-stakes.js';
import { computeBankHash, snapshotHashOf } from '../dist/bank/identity.js';
import { delegatedStake } from '../dist/bank/stake-state.js';
import { concatSequences, mapSequence } from '../dist/binary/sequence.js';
import { LatticeSum } from '../dist/hashing/lattice.js';
import { accounts, getCodec, readManifest } from '../dist/index.js';
import { encodeRecord, HEADER_SIZE, LAMPORTS, OWNER, PUBKEY, RENT_EPOCH, recordSize } from '../dist/records/layout.js';
import { metadataEntries } from '../dist/rewrite/write/archive.js';
import { withContext } from '../dist/runtime/context.js';
import { publishFile } from '../dist/runtime/output.js';

const TEMPLATE = fileURLToPath(new URL('../fixtures/solana/4.4-slot-zero', import.meta.url));
const EPOCH = 9n;
const RUN = 2000;
/** One account in this many also has an older record, in the storage before its own. */
const REWRITTEN_EVERY = 20;

function noise(seed, size) {
  const key = Buffer.alloc(16);
  key.writeDoubleLE(seed);
  return createCipheriv('aes-128-ctr', key, Buffer.alloc(16)).update(Buffer.alloc(size));
}

/** Mainnet's mix: wallets, mints, mostly token accounts, and a few that are larger. */
function usualSize(index) {
  const share = (index * 37) % 100;
  if (share < 92) return share < 18 ? 0 : share < 23 ? 82 : share < 89 ? 165 : 200;
  return 200 + ((index * 7919) % (index % 31 === 0 ? 20_000 : 2400));
}

/** The records of the accounts `first` to `end`, or with `older`, the superseded ones among them. */
function runOf(first, end, { sizeOf = usualSize, sharedPrefix = 0 }, older = false) {
  const random = noise(first, 72 * (end - first));
  const indexes = Array.from({ length: end - first }, (_, at) => first + at).filter(
    (index) => !older || index % REWRITTEN_EVERY === 0,
  );
  const records = Buffer.alloc(indexes.reduce((size, index) => size + recordSize(sizeOf(index)), 0));
  let at = 0;
  const offsets = Uint32Array.from(indexes, (index) => {
    const [size, from, start] = [sizeOf(index), 72 * (index - first), at];
    records.writeUInt32LE(size, at + 8);
    random.copy(records, at + PUBKEY + sharedPrefix, from + sharedPrefix, from + 32);
    records.writeUInt32LE(older ? 1 : 2_039_280 + random[from + 32], at + LAMPORTS);
    records.fill(0xff, at + RENT_EPOCH, at + OWNER);
    if (size > 0) records.set(TOKEN_PROGRAM, at + OWNER);
    if (size > 0) random.copy(records, at + HEADER_SIZE + 32, from + 33, from + 72);
    at += recordSize(size);
    return start;
  });
  return { records, offsets };
}

function runOfAccounts(list) {
  const encoded = list.map((account) => encodeRecord(account));
  let at = 0;
  const offsets = Uint32Array.from(encoded, ({ length }) => {
    at += length;
    return at - length;
  });
  return { records: Buffer.concat(encoded), offsets };
}

function stakeKey(index) {
  const key = Buffer.alloc(32, 7);
  key.writeInt32LE(Math.imul(index, 0x9e3779b1));
  return key;
}

/** Each storage is a function that yields its runs of records. Those that are superseded have no `offsets`. */
function storagesOf(shape, own, delegation) {
  const startOf = (storage) => Math.floor((shape.accounts * Math.min(storage, shape.storages)) / shape.storages);
  function* runs(storage, older) {
    const step = shape.sizeOf ? 4 : RUN;
    for (let first = startOf(storage); first < startOf(storage + 1); first += step) {
      const run = runOf(first, Math.min(first + step, startOf(storage + 1)), shape, older);
      yield older ? { records: run.records } : run;
    }
  }
  function* newest() {
    yield runOfAccounts(own);
    const stake = {
      lamports: 1n,
      owner: STAKE_PROGRAM,
      executable: false,
      rentEpoch: 0n,
      data: delegatedStake(STAKE_PROGRAM, 0n, delegation),
    };
    for (let first = 0; first < shape.delegations; first += RUN) {
      yield runOfAccounts(
        Array.from({ length: Math.min(RUN, shape.delegations - first) }, (_, at) => ({
          ...stake,
          pubkey: stakeKey(first + at),
        })),
      );
    }
  }
  return function* storage(slot) {
    if (slot === shape.storages) return yield* newest();
    yield* runs(slot, false);
    yield* runs(slot + 1, true);
  };
}

/** Moves the template's bank to `slot`, and gives it the delegations in its cache and in seven epochs' stakes. */
function stretch({ bank, accountsDb, tail }, slot, delegations, delegation) {
  const slotsPerEpoch = slot / EPOCH + 32n;
  const epochSchedule = {
    slotsPerEpoch,
    leaderScheduleSlotOffset: slotsPerEpoch,
    warmup: false,
    firstNormalEpoch: 0n,
    firstNormalSlot: 0n,
  };
  Object.assign(bank, { slot, parentSlot: slot - 1n, maxTickHeight: (slot + 1n) * bank.ticksPerSlot, epochSchedule });
  accountsDb.slot = slot;
  const added = {
    length: delegations,
    *[Symbol.iterator]() {
      for (let index = 0; index < delegations; index++) yield { key: stakeKey(index), value: delegation };
    },
  };
  bank.stakes.stakeDelegations = concatSequences(bank.stakes.stakeDelegations, added);
  const [{ value: ofEpoch }] = tail.versionedEpochStakes;
  ofEpoch.value.stakes.stakeDelegations = mapSequence(added, ({ key, value }) => ({
    key,
    value: { delegation: value, creditsObserved: 0n },
  }));
  const last = slot / slotsPerEpoch + 1n;
  tail.versionedEpochStakes = [0n, 1n, 2n, 3n, 4n, 5n, 6n]
    .filter((back) => back <= last)
    .map((back) => ({ key: last - back, value: ofEpoch }));
}

function markOnly(slotHistory, slot) {
  const data = Buffer.from(slotHistory.data).fill(0, 9, 9 + 2 ** 17);
  data[9 + Math.floor((slot % 2 ** 20) / 8)] = 1 << (slot % 8);
  data.writeBigUInt64LE(BigInt(slot + 1), data.length - 8);
  slotHistory.data = data;
}

/**
 * Returns the file name of an archive, and a function that yields its bytes. `shape` has `accounts` and `storages`, and may
 * have `delegations`, `sharedPrefix` (bytes that all pubkeys have in common), `sizeOf(index)` and `compression`.
 */
export async function planSynthetic(given) {
  const shape = { delegations: 0, compression: 'zstd', ...given };
  const slot = BigInt(shape.storages);
  const manifest = await readManifest(TEMPLATE);
  const { bank, tail } = manifest;
  const own = [];
  for await (const account of accounts(TEMPLATE)) own.push(account);
  markOnly(
    own.find(({ pubkey }) => Buffer.compare(pubkey, SLOT_HISTORY_SYSVAR) === 0),
    shape.storages,
  );
  const [{ value: delegation }] = bank.stakes.stakeDelegations;
  stretch(manifest, slot, shape.delegations, delegation);
  const storage = storagesOf(shape, own, delegation);

  const sizes = new Array(shape.storages + 1).fill(0);
  Object.assign(bank, { capitalization: 0n, leaderId: scheduledLeader(manifest) });
  const lattice = new LatticeSum(false);
  for (const index of sizes.keys()) {
    for (const { records, offsets = [] } of storage(index)) {
      sizes[index] += records.length;
      if (offsets.length > 0) lattice.addRecords(records, offsets);
      for (const at of offsets) bank.capitalization += records.readBigUInt64LE(at + LAMPORTS);
    }
  }
  tail.accountsLtHash = lattice.finish();
  bank.hash = computeBankHash(bank, { wholeState: tail.accountsLtHash });
  manifest.accountsDb.storages = sizes.map((size, index) => ({
    key: BigInt(index),
    value: [{ id: 0n, length: BigInt(size) }],
  }));

  function* chunksOf(index) {
    for (const { records } of storage(index)) yield records;
  }
  function* entries() {
    yield* metadataEntries({ codec: getCodec('1.2.0'), manifest, statusCache: [{ slot, isRoot: true, buckets: [] }] });
    for (const [index, size] of sizes.entries())
      yield { path: `accounts/${index}.0`, type: 'file', size, chunks: chunksOf(index) };
  }
  const { compression } = shape;
  const name = formatArchiveName({ slot, hash: snapshotHashOf(manifest), compression });
  return { name, bytes: (context) => packArchive(context, entries(), { compression }) };
}

/** Writes such an archive into `folder`, and returns its path. */
export async function writeSynthetic(folder, shape) {
  const { name, bytes } = await planSynthetic(shape);
  await withContext({}, (context) => publishFile(join(folder, name), bytes(context), { force: true }));
  return join(folder, name);
}
