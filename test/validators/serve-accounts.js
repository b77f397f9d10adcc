// These accounts are added to a ledger to make fixtures/rpc. They are laid out byte by byte, without our decoders.
import { createHash } from 'node:crypto';
import { ed25519 } from '@noble/curves/ed25519.js';
import * as programs from '../../dist/bank/addresses.js';
import { programAddress } from '../../dist/bank/program-address.js';
import { readVoteState, writeVoteState } from '../../dist/bank/vote-state.js';
import { address } from '../../dist/binary/base58.js';
import { lookupTable, programAccounts, programElf } from '../support/programs.js';

const U64_MAX = 2n ** 64n - 1n;
const YEAR = 31_557_600n;

/** Returns the address that a label stands for. Each is on the curve, except for the wallet `vault`. */
export function keyOf(label) {
  if (label === 'mint-spl-native') return programs.NATIVE_MINT;
  if (label === 'vault') return programAddress(keyOf('wallet-0'), keyOf('program'));
  return ed25519.getPublicKey(createHash('sha256').update(label).digest());
}

const join = (...parts) => Buffer.concat(parts);
const pad = (bytes, size) => Buffer.concat([bytes], size);
const int = (size, value) => Buffer.from(BigUint64Array.of(BigInt(value)).buffer).subarray(0, size);
const f64 = (value) => Buffer.from(Float64Array.of(value).buffer);
const text = (lengthSize, value) => join(int(lengthSize, Buffer.byteLength(value)), Buffer.from(value));
const optionalKey = (label) => (label ? join(int(4, 1), keyOf(label)) : Buffer.alloc(36));

const extension = (type, ...parts) => join(int(2, type), int(2, join(...parts).length), ...parts);
const extended = (base, kind, extensions) => (extensions ? join(pad(base, 165), int(1, kind), ...extensions) : base);

function mintData({ decimals, supply, extensions }) {
  const base = join(optionalKey('authority'), int(8, supply), int(1, decimals), int(1, 1), optionalKey());
  return extended(base, 1, extensions);
}

function tokenData(mint, { wallet = 'wallet-0', amount, delegate, state = 1, reserve, closer, extensions }) {
  const native = join(int(4, reserve ? 1 : 0), int(8, reserve ?? 0));
  const rest = [optionalKey(delegate), int(1, state), native, int(8, delegate ? 5 : 0), optionalKey(closer)];
  return extended(join(keyOf(mint), keyOf(wallet), int(8, amount), ...rest), 2, extensions);
}

/** Each mint's supply is the sum of its accounts and of the fees in `withheld`, unless it is stated. */
function mints(now) {
  const authority = keyOf('authority');
  const fee = join(int(8, 0), int(8, U64_MAX), int(2, 150));
  const crowd = Array.from({ length: 23 }, (_, n) => [n, { wallet: `crowd-${n}`, amount: BigInt(n % 7) }]);
  return {
    'spl-six': {
      decimals: 6,
      accounts: {
        first: { amount: 1_500_000n },
        second: { amount: 2n ** 53n + 1n, closer: 'authority' },
        empty: { wallet: 'wallet-1', amount: 0n },
        frozen: { wallet: 'wallet-2', amount: 7n, state: 2 },
        delegated: { wallet: 'wallet-1', amount: 10n, delegate: 'delegate' },
        vault: { wallet: 'vault', amount: 400n },
      },
    },
    'spl-crowd': { decimals: 0, accounts: Object.fromEntries(crowd) },
    'spl-native': { decimals: 9, supply: 0n, accounts: { wrapped: { amount: 997_960_720n, reserve: 2_039_280n } } },
    't22-plain': { decimals: 9, accounts: { delegated: { amount: 10n ** 18n, delegate: 'delegate' } } },
    't22-fee': {
      decimals: 2,
      withheld: 45n,
      extensions: [extension(1, authority, authority, int(8, 15), fee, fee)],
      accounts: { withheld: { amount: 1970n, extensions: [extension(7), extension(2, int(8, 30))] } },
    },
    't22-interest': {
      decimals: 6,
      extensions: [extension(10, authority, int(8, now - 3n * YEAR), int(2, 500), int(8, now - YEAR), int(2, -125))],
      accounts: { saver: { amount: 123_456_789_012n, extensions: [extension(7)] } },
    },
    't22-scaled': {
      decimals: 4,
      extensions: [extension(25, authority, f64(1.5), int(8, now + YEAR), f64(0.25))],
      accounts: { split: { wallet: 'wallet-1', amount: 33_333n } },
    },
    't22-metadata': {
      decimals: 0,
      extensions: [
        extension(18, authority, keyOf('mint-t22-metadata')),
        extension(
          19,
          authority,
          keyOf('mint-t22-metadata'),
          ...['Café "9"', 'CAF', ''].map((each) => text(4, each)),
          int(4, 1),
          text(4, 'k'),
          text(4, 'v'),
        ),
      ],
      accounts: { only: { wallet: 'wallet-2', amount: 1n } },
    },
  };
}

function* tokenAccounts(now) {
  for (const [name, { accounts, withheld = 0n, ...mint }] of Object.entries(mints(now))) {
    const owner = name.startsWith('spl') ? programs.TOKEN_PROGRAM : programs.TOKEN_2022_PROGRAM;
    const supply = Object.values(accounts).reduce((sum, { amount }) => sum + amount, withheld);
    yield [`mint-${name}`, { owner, data: mintData({ supply, ...mint }) }];
    for (const [label, fields] of Object.entries(accounts)) {
      yield [`token-${name}-${label}`, { owner, data: tokenData(`mint-${name}`, fields) }];
    }
  }
  const owner = programs.TOKEN_PROGRAM;
  yield ['token-uninitialized', { owner, data: tokenData('mint-spl-six', { amount: 9n, state: 0 }) }];
  yield ['token-without-mint', { owner, data: tokenData('absent', { amount: 9n }) }];
  yield [
    'multisig',
    { owner, data: pad(join(Buffer.of(2, 3, 1), ...['wallet-0', 'wallet-1', 'wallet-2'].map(keyOf)), 355) },
  ];
}

function* stakeAccounts(epoch, active) {
  const owner = programs.STAKE_PROGRAM;
  const meta = join(
    int(8, 2_282_880),
    keyOf('wallet-0'),
    keyOf('wallet-1'),
    int(8, 1_900_000_000),
    int(8, 9),
    keyOf('authority'),
  );
  // The voter does not exist, so the bank's total for each vote account stays right.
  const delegation = join(keyOf('absent'), int(8, 500_000_000), int(8, epoch), int(8, U64_MAX), f64(0.25), int(8, 3));
  yield ['stake-uninitialized', { owner, data: Buffer.alloc(200) }];
  yield ['stake-initialized', { owner, data: pad(join(int(4, 1), meta), 200) }];
  yield ['stake-activating', { owner, data: pad(join(int(4, 2), meta, delegation), 200) }];
  yield ['stake-active', active[0]];
  yield ['stake-deactivating', { ...active[1], data: Buffer.from(active[1].data).fill(int(8, epoch), 172, 180) }];
}

function* voteAccounts(vote) {
  const { value } = readVoteState(vote.data);
  const [owner, lamports] = [programs.VOTE_PROGRAM, 10n ** 9n];
  const votes = [130n, 139n].map((slot, index) => ({ latency: 1, slot, confirmations: 2 - index }));
  const credits = Array.from({ length: 7 }, (_, n) => ({
    epoch: BigInt(n),
    credits: BigInt(9 * n + 9),
    previous: BigInt(9 * n),
  }));
  const voting = {
    ...value,
    node: keyOf('wallet-2'),
    blsKey: null,
    rewardsCommission: 1234,
    votes,
    rootSlot: 99n,
    credits,
  };
  const old = join(
    int(4, 1),
    keyOf('wallet-1'),
    keyOf('authority'),
    int(1, 8),
    int(8, 0),
    int(1, 0),
    int(8, 1),
    int(8, 0),
    keyOf('wallet-1'),
  );
  yield ['vote-staked', vote];
  yield ['vote-voting', { owner, lamports, data: writeVoteState({ type: 'v3', value: voting }) }];
  yield ['vote-old', { owner, lamports, data: pad(old, 3731) }];
}

function* otherAccounts() {
  const [program, programData] = programAccounts(keyOf('program'), { authority: keyOf('authority') });
  const infoKeys = join(
    Buffer.of(2),
    address('Va1idator1nfo111111111111111111111111111111'),
    Buffer.of(0),
    keyOf('wallet-2'),
    Buffer.of(1),
  );
  yield ['wallet-0', { lamports: 2n ** 53n + 1n }];
  yield ['wallet-1', {}];
  yield ['nonce', { data: join(int(4, 1), int(4, 1), keyOf('authority'), keyOf('absent'), int(8, 5000)) }];
  yield ['table', lookupTable(keyOf('table'), ['wallet-0', 'program'].map(keyOf), 7n)];
  yield ['program', program];
  yield ['program-data', programData];
  yield ['buffer', { owner: program.owner, data: join(int(4, 1), Buffer.of(1), keyOf('authority'), programElf(7)) }];
  yield [
    'validator-info',
    { owner: programs.CONFIG_PROGRAM, data: pad(join(infoKeys, text(8, '{"name":"é","n":1.0}')), 643) },
  ];
  for (const size of [128, 129]) {
    yield [`data-${size}`, { owner: keyOf('program'), data: Buffer.from(Array.from({ length: size }, (_, n) => n)) }];
  }
}

/** Returns the accounts by label. `stakes` and `vote` are accounts of the ledger, and `now` is its clock. */
export function labelledAccounts({ epoch, now, stakes, vote }) {
  const defaults = {
    lamports: 10n ** 9n,
    owner: programs.SYSTEM_PROGRAM,
    executable: false,
    rentEpoch: U64_MAX,
    data: Buffer.alloc(0),
  };
  const all = [...tokenAccounts(now), ...stakeAccounts(epoch, stakes), ...voteAccounts(vote), ...otherAccounts()];
  return new Map(all.map(([label, fields]) => [label, { ...defaults, pubkey: keyOf(label), ...fields }]));
}
