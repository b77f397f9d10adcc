// A snapshot is known by two hashes: the bank hash, and the snapshot hash in its file name.
import { u64Bytes } from '../binary/bytes.js';
import type { Manifest } from '../codecs/manifest.js';
import type { Bank } from '../codecs/wire/bank.js';
import { sha256 } from '../hashing/digest.js';
import { latticeChecksum } from '../hashing/lattice.js';
import { hashSchemeOf } from './dialect.js';
import { currentEpoch, firstSlotOf, slotsIn } from './epochs.js';

/** Validators take no EAH in an epoch whose window would be shorter than this. */
const SHORTEST_EAH_WINDOW = 181n;

/**
 * Says where a bank stands relative to its epoch's accounts hash (EAH). That hash is taken at the `start` bank, a quarter into the
 * epoch, is kept in manifests `inside` the window, and enters the hash of the `stop` bank, at three quarters.
 */
export function eahPhase(bank: Bank): 'outside' | 'start' | 'inside' | 'stop' {
  const epoch = currentEpoch(bank);
  const quarter = slotsIn(bank.epochSchedule, epoch) / 4n;
  const start = firstSlotOf(bank.epochSchedule, epoch) + quarter;
  const stop = start + 2n * quarter;
  if (2n * quarter < SHORTEST_EAH_WINDOW || bank.slot < start || bank.parentSlot >= stop) return 'outside';
  if (bank.slot >= stop) return 'stop';
  return bank.parentSlot < start ? 'start' : 'inside';
}

/** Returns the EAH that the manifest of an earlier bank holds, if that is of the same epoch. */
export function inheritedEah(earlier: Manifest, bank: Bank): Uint8Array | undefined {
  return currentEpoch(earlier.bank) === currentEpoch(bank) ? (earlier.tail.epochAccountsHash ?? undefined) : undefined;
}

export interface BankHashInputs {
  deltaHash?: Uint8Array;
  /** This is the lattice hash or, at the stop bank, the EAH. */
  wholeState?: Uint8Array;
}

export function computeBankHash(bank: Bank, { deltaHash, wholeState }: BankHashInputs): Uint8Array {
  const none = new Uint8Array(0);
  let hash = sha256(
    bank.parentHash,
    deltaHash ?? none,
    u64Bytes(bank.signatureCount),
    bank.blockhashQueue.lastHash ?? none,
  );
  if (wholeState) hash = sha256(hash, wholeState);
  let forks = 0n;
  for (const { slot, count } of bank.hardForks) if (bank.parentSlot < slot && slot <= bank.slot) forks += count;
  return forks > 0n ? sha256(hash, u64Bytes(forks)) : hash;
}

/** Whether the snapshot hash is the SHA-256 of a Merkle root and the EAH, and not the root itself. */
export function nameHoldsEah(manifest: Manifest): boolean {
  const { merkle, incremental } = hashSchemeOf(manifest);
  return (merkle || incremental) && Boolean(manifest.tail.epochAccountsHash) && eahPhase(manifest.bank) !== 'stop';
}

/** Returns the hash for the file name, made from the hashes that the manifest states. */
export function snapshotHashOf(manifest: Manifest): Uint8Array {
  const { accountsDb, tail } = manifest;
  const { merkle, incremental } = hashSchemeOf(manifest);
  if (tail.accountsLtHash && !merkle && !incremental) return latticeChecksum(tail.accountsLtHash);
  const root = tail.incrementalPersistence?.incrementalHash ?? accountsDb.accountsHash;
  return tail.epochAccountsHash && nameHoldsEah(manifest) ? sha256(root, tail.epochAccountsHash) : root;
}
