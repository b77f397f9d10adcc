// The seeded accounts of the suite, and what happens to them.
import { createHash } from 'node:crypto';
import { FEATURE_OWNER, SYSTEM_PROGRAM } from '../../../bank/addresses.js';
import { concat, copyOf, U64_MAX, u64Bytes, viewOf } from '../../../binary/bytes.js';
import { exemptAccount, named } from '../../../builder/cluster.js';
import type { Writes } from '../../../builder/ledger.js';
import { type Account, tombstone } from '../../../records/layout.js';
import { FEATURES, type Feature } from '../../../releases/features.js';

/** The lengths cover each amount of padding, and both sides of BLAKE3's chunk of 1024 bytes. */
const DATA_LENGTHS = [0, 1, 2, 3, 4, 5, 6, 7, 8, 165, 900, 1100, 3000];
/** Together with those, there are enough accounts for a second level in the Merkle tree. */
const WALLETS = 8;

/** Makes accounts from their names. Each revision of one has other lamports, other data and another length. */
export class Accounts {
  readonly #seed: string;

  constructor(seed: string) {
    this.#seed = seed;
  }

  key(name: string): Uint8Array {
    return named(this.#seed, name);
  }

  make(name: string, length: number, revision = 0): Account {
    const noise = createHash('shake256', { outputLength: 4 + length })
      .update(named(this.#seed, name, revision))
      .digest();
    const owner = length === 0 ? SYSTEM_PROGRAM : this.key(`program ${length % 3}`);
    const account = exemptAccount(this.key(name), owner, copyOf(noise.subarray(4)), BigInt(viewOf(noise).getUint32(0)));
    return { ...account, rentEpoch: [0n, 2n, U64_MAX][noise[0] % 3] };
  }

  /** The lengths double, so that no choice of wrong revisions adds up to the right number of bytes. */
  revision(name: string, revision: number): Account {
    return this.make(name, 40 + 2 ** revision, revision);
  }

  deleted(name: string): Account {
    return tombstone(this.key(name));
  }
}

/** What a case asks of its accounts. */
export interface Plot {
  /** Accounts that are rewritten, deleted, and created again. */
  churn?: boolean;
  incremental?: boolean;
  /** A pubkey twice in a storage, or two storages for a slot. */
  repeats?: 'in a storage' | 'in a slot';
  features?: Feature[];
}

function assorted(of: Accounts): Account[] {
  return [
    ...DATA_LENGTHS.map((length, index) => ({
      ...of.make(`data ${length}`, length),
      rentEpoch: [0n, 2n, U64_MAX][index % 3],
    })),
    ...Array.from({ length: WALLETS }, (_, index) => of.make(`wallet ${index}`, 0)),
    { ...of.make('executable', 36), executable: true },
    // A reader that counts lamports in a double gets this wrong.
    { ...of.make('rich', 0), lamports: 2n ** 58n + 1n },
  ];
}

function feature(name: Feature): Account {
  return exemptAccount(FEATURES[name], FEATURE_OWNER, concat([Uint8Array.of(1), u64Bytes(0n)]));
}

/** Slots 9 and 10 catch a reader that sorts slots as text. */
function churn(of: Accounts, slot: bigint): Writes[] {
  return [
    { slot: 9n, accounts: ['rewritten', 'deleted', 'reborn', 'deleted last'].map((name) => of.revision(name, 0)) },
    {
      slot: 10n,
      accounts: [of.revision('rewritten', 1), of.deleted('deleted'), of.deleted('reborn'), of.deleted('never')],
    },
    { slot: 700n, accounts: [of.revision('reborn', 2), of.revision('rewritten', 3)] },
    { slot, accounts: [of.deleted('deleted last')] },
  ];
}

function repeats(of: Accounts, where: Plot['repeats']): Writes[] {
  const earlier = [of.revision('repeated', 4), of.revision('repeated and deleted', 5)];
  const later = [of.revision('repeated', 6), of.deleted('repeated and deleted')];
  return (where === 'in a slot' ? [earlier, later] : [[...earlier, ...later]]).map((accounts) => ({
    slot: 800n,
    accounts,
  }));
}

function incremental(of: Accounts, base: bigint): Writes[] {
  return [
    {
      slot: base + 7n,
      accounts: [of.make('data 165', 170, 1), of.deleted('wallet 0'), of.revision('brief', 7), of.revision('new', 8)],
    },
    { slot: base + 100n, accounts: [of.deleted('brief'), of.revision('new', 9), of.deleted('data 900')] },
  ];
}

/** One storage for each slot. */
function merged(history: Writes[]): Writes[] {
  const slots = [...new Set(history.map(({ slot }) => slot))];
  return slots.map((slot) => ({
    slot,
    accounts: history.filter((each) => each.slot === slot).flatMap(({ accounts }) => accounts),
  }));
}

/** The writes of a full archive at `slot`, and perhaps those of an incremental. */
export function historyOf(of: Accounts, plot: Plot, slot: bigint): Writes[][] {
  const usual = merged([
    { slot: 0n, accounts: (plot.features ?? []).map(feature) },
    { slot: 5n, accounts: assorted(of) },
    ...(plot.churn ? churn(of, slot) : []),
    { slot, accounts: [of.make('latest', 21)] },
  ]);
  const full = [...usual, ...(plot.repeats ? repeats(of, plot.repeats) : [])].sort((a, b) => Number(a.slot - b.slot));
  return plot.incremental ? [full, incremental(of, slot)] : [full];
}
