// The programs' own JavaScript clients decode the same bytes. Their names differ from Agave's, so the values are compared.
import { base58 } from '@scure/base';
import { getStakeStateAccountDecoder } from '@solana-program/stake';
import { getMintDecoder, getTokenDecoder } from '@solana-program/token-2022';
import { expect } from 'chai';
import fc from 'fast-check';
import { parseAccount } from '../../dist/decoders/parse-account.js';
import { plainJson } from '../../dist/text/parse-json.js';
import * as samples from './samples.js';

const { accountAt, addressOf, bytes, extension, mintData, PROGRAMS, stakeData, tokenData, U64_MAX } = samples;

function ours(program, data) {
  return plainJson(parseAccount(accountAt(addressOf(0), PROGRAMS[program], data), () => ({ decimals: 0 })).parsed).info;
}

const blob = (size) => fc.uint8Array({ minLength: size, maxLength: size, min: 1 });
const address = blob(32).map(base58.encode);
const u64 = fc.bigInt(0n, U64_MAX);
const PIECES = {
  k: blob(32),
  c: blob(64),
  d: blob(36),
  8: u64.map(samples.u64),
  2: blob(2),
  b: fc.constantFrom(0, 1),
  f: fc.constantFrom(0.5, 2, 1234.75).map(samples.f64),
  s: fc.constantFrom('', 'name', 'é😀').map(samples.text32),
  1: fc.constant(samples.u32(1)),
};

/** Each extension in the order of its type: what it belongs to, and its fields as pieces. */
const LAYOUTS = [
  ['mint', 'kk8882882'],
  ['account', '8'],
  ['mint', 'k'],
  ['mint', 'kbk'],
  ['account', 'bkcccdbb8888'],
  ['mint', 'b'],
  ['account', ''],
  ['account', 'b'],
  ['mint', ''],
  ['mint', 'k8282'],
  ['account', 'b'],
  ['mint', 'k'],
  ['account', ''],
  ['mint', 'kk'],
  ['account', 'b'],
  ['mint', 'kkbc'],
  ['account', 'c'],
  ['mint', 'kk'],
  ['mint', 'kksss1ss'],
  ['mint', 'kk'],
  ['mint', 'kk88'],
  ['mint', 'kk'],
  ['mint', 'kk8'],
  ['mint', 'cdkc'],
  ['mint', 'kf8f'],
  ['mint', 'kb'],
  ['account', ''],
  ['mint', 'k'],
];

/** The clients' names for the fields that Agave calls something else. */
const AGAVE_NAMES = {
  pendingBalanceLow: 'pendingBalanceLo',
  pendingBalanceHigh: 'pendingBalanceHi',
};

/** A client's value in Agave's spelling, as far as the value `like` shows which that is. */
function respelled(value, like) {
  if (value?.__option) return respelled(value.value ?? null, like);
  if (value instanceof Uint8Array) return Buffer.from(value).toString('base64');
  if (value instanceof Map) return [...value];
  if (typeof like === 'string' && like.endsWith('=') && value.length <= 44) return respelled(base58.decode(value));
  // The clients read timestamps as unsigned.
  if (typeof like === 'bigint' && like < 0n) return BigInt.asIntN(64, value);
  return typeof like === 'string' ? `${value}` : value;
}

function expectSameState(state, { __kind, ...theirs }) {
  if (__kind === 'DefaultAccountState') {
    return expect(state).to.deep.equal({ accountState: ['uninitialized', 'initialized'][theirs.state] });
  }
  const isFeeKey = (name) => __kind === 'ConfidentialTransferFee' && name === 'elgamalPubkey';
  const entries = Object.entries(theirs).map(([name, value]) => {
    const agaveName = isFeeKey(name) ? 'withdrawWithheldAuthorityElgamalPubkey' : (AGAVE_NAMES[name] ?? name);
    return [agaveName, respelled(value, state?.[agaveName])];
  });
  expect(state ?? {}, __kind).to.deep.equal(Object.fromEntries(entries));
}

describe('the clients of the programs agree', () => {
  for (const [index, [base, layout]] of LAYOUTS.entries()) {
    it(`on the Token-2022 extension ${index + 1}`, () => {
      const values = fc.tuple(...Array.from(layout, (piece) => PIECES[piece]));
      const check = (pieces) => {
        const extensions = extension(index + 1, bytes(pieces));
        const isMint = base === 'mint';
        const data = isMint
          ? mintData({ extensions })
          : tokenData({ mint: addressOf(1), owner: addressOf(2), extensions });
        const [theirs] = (isMint ? getMintDecoder() : getTokenDecoder()).decode(data).extensions.value;
        const [{ extension: name, state }] = ours('token2022', data).extensions;
        expect(name.toLowerCase().replace(/config$/, '')).to.equal(theirs.__kind.toLowerCase().replace(/config$/, ''));
        expectSameState(state, theirs);
      };
      fc.assert(fc.property(values, check), { numRuns: 8 });
    });
  }

  it('on a token account and a mint', () => {
    const fields = {
      mint: address,
      owner: address,
      amount: u64,
      delegate: fc.option(address),
      state: fc.constantFrom(1, 2),
    };
    const check = (given, decimals) => {
      const token = getTokenDecoder().decode(tokenData(given));
      const info = ours('token', tokenData(given));
      expect([info.mint, info.owner, info.tokenAmount.amount, info.delegate, info.state === 'frozen']).to.deep.equal([
        token.mint,
        token.owner,
        `${token.amount}`,
        token.delegate.value,
        token.state === 2,
      ]);
      const data = mintData({ supply: given.amount, decimals, authority: given.delegate });
      const mint = getMintDecoder().decode(data);
      expect(ours('token', data)).to.include({
        supply: `${mint.supply}`,
        decimals: mint.decimals,
        mintAuthority: mint.mintAuthority.value ?? null,
      });
    };
    fc.assert(fc.property(fc.record(fields), fc.nat(255), check), { numRuns: 20 });
  });

  it('on a delegated stake', () => {
    const keys = { staker: address, withdrawer: address, custodian: address, voter: address };
    const numbers = { lockup: fc.tuple(u64, u64), stake: u64, activation: u64, deactivation: u64 };
    const check = (given) => {
      const [meta, { delegation, creditsObserved }] = getStakeStateAccountDecoder().decode(stakeData(given)).state
        .fields;
      expect(ours('stake', stakeData(given))).to.deep.equal({
        meta: { ...meta, rentExemptReserve: `${meta.rentExemptReserve}` },
        stake: {
          creditsObserved,
          delegation: {
            voter: delegation.voterPubkey,
            stake: `${delegation.stake}`,
            activationEpoch: `${delegation.activationEpoch}`,
            deactivationEpoch: `${delegation.deactivationEpoch}`,
          },
        },
      });
    };
    fc.assert(fc.property(fc.record({ ...keys, ...numbers }), check), { numRuns: 20 });
  });
});
