// No bytes may make a decoder throw, not even a SnapcodecError, and whatever it gives must be JSON.
import { deepStrictEqual, ok } from 'node:assert';
import { parseAccount } from '../../dist/decoders/parse-account.js';
import { resetSlots } from '../../dist/decoders/reset-slots.js';
import { amountScaleOf, uiTokenAmount } from '../../dist/decoders/ui-amount.js';
import { toJson, toSortedJson } from '../../dist/text/json.js';
import { parseJson, plainJson } from '../../dist/text/parse-json.js';
import * as samples from '../decoders/samples.js';
import { fixture } from '../support/fixtures.js';
import { liveAccounts } from '../support/snapshots.js';

const { accountAt, addressOf, bytes, extension, PROGRAMS, padded, u32, u64, zeros } = samples;
const [A, B] = [addressOf(1), addressOf(2)];
const SYSVARS = ['C1ock', 'EpochRewards', 'EpochSchedu1e', 'Fees', 'LastRestartS1ot', 'RecentB1ockHashes', 'Rent']
  .concat('Rewards', 'S1otHashes', 'S1otHistory', 'StakeHistory')
  .map((name) => `Sysvar${name}`.padEnd(43, '1'));
/** The size of each extension's value, by its type. */
const SIZES = [
  108, 8, 32, 65, 295, 1, 0, 1, 0, 52, 1, 32, 0, 64, 1, 129, 64, 64, 80, 64, 80, 64, 72, 196, 56, 33, 0, 32,
];

export const share = 0.3;

/** The fuzzer takes a SnapcodecError as a proper refusal, so every error becomes a plain one. */
function neverThrowing(run) {
  return (data) => {
    try {
      run(data);
    } catch (cause) {
      throw new Error('a decoder threw', { cause });
    }
  };
}

function decodeAs(program, data, pubkey = A) {
  const account = accountAt(pubkey, PROGRAMS[program], data);
  const parsed = parseAccount(account, () => ({ decimals: data[0] ?? 0 }));
  if (parsed) ok(JSON.parse(toJson(parsed)).space === plainJson(parsed).space, 'the two forms of JSON differ');
  ok((resetSlots(account, 0n) ?? data).length === data.length, 'resetting a slot changed the size');
  const scale = amountScaleOf(data, 1_700_000_000n);
  if (scale) JSON.parse(toJson(uiTokenAmount(samples.U64_MAX, scale)));
}

function target(program, seeds) {
  return { name: `decoder-${program}`, seeds, run: neverThrowing((data) => decodeAs(program, data)) };
}

function tokens() {
  const all = SIZES.map((size, index) => extension(index + 1, Buffer.alloc(size, index + 1)));
  const special = [samples.interest({ rate: 500 }), samples.scaled(1.5, 9, 1e-7), samples.metadata(A, 'é')];
  return [
    samples.mintData(),
    ...[all, ...special].map((extensions) => samples.mintData({ decimals: 6, extensions })),
    ...[undefined, all].map((extensions) => samples.tokenData({ mint: A, owner: B, delegate: B, extensions })),
    padded(bytes(1, 2, 1, A, B), 355),
  ];
}

export const targets = [
  target('token2022', tokens),
  target('vote', () => [0, 1, 2, 3].map(samples.voteData)),
  target('stake', () => [samples.stakeData({ staker: A }), samples.stakeData({ staker: A, voter: B, stake: 1n })]),
  target('system', () => [bytes(u32(1), u32(1), A, B, u64(5000))]),
  target('config', () => [samples.validatorInfoData('{"name":"a\\u00e9","n":[1,-2.5e3,null,{"b":true}]}')]),
  target('loader', () => [samples.programData(9, A), bytes(u32(2), A), bytes(u32(1), 1, A, zeros(8))]),
  target('lookupTable', () => [samples.lookupTableData(9, A), samples.lookupTableData(9)]),
  {
    name: 'decoder-sysvar',
    seeds: async () =>
      (await liveAccounts(fixture('1.2-plain').paths, { owners: [PROGRAMS.sysvar] })).map(({ data }) => data),
    run: neverThrowing((data) => {
      for (const pubkey of SYSVARS) decodeAs('sysvar', data, pubkey);
    }),
  },
  {
    name: 'decoder-json',
    seeds: () => [Buffer.from('{"a":[18446744073709551615,-0,1e-7,"\\ud83d\\ude00\\n"],"1":{"__proto__":null}} ')],
    run: neverThrowing((data) => {
      const text = Buffer.from(data).toString();
      const value = parseJson(text);
      if (value !== undefined) deepStrictEqual(JSON.parse(toSortedJson(value)), JSON.parse(text));
    }),
  },
];
