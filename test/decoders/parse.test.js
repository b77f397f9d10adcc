import { base58 } from '@scure/base';
import { expect } from 'chai';
import { parseAccount } from '../../dist/decoders/parse-account.js';
import { resetSlots } from '../../dist/decoders/reset-slots.js';
import { amountScaleOf, uiTokenAmount } from '../../dist/decoders/ui-amount.js';
import { toJson } from '../../dist/text/json.js';
import { plainJson } from '../../dist/text/parse-json.js';
import {
  accountAt,
  addressOf,
  bytes,
  extension,
  f64,
  interest,
  lookupTableData,
  mintData,
  PROGRAMS,
  padded,
  programData,
  scaled,
  stakeData,
  tokenData,
  U64_MAX,
  u16,
  u32,
  u64,
  validatorInfoData,
  voteData,
  zeros,
} from './samples.js';

const SELF = addressOf(99);
const [A, B] = [addressOf(1), addressOf(2)];

function parse(program, data, pubkey = SELF) {
  const parsed = parseAccount(accountAt(pubkey, PROGRAMS[program], data), () => ({ decimals: 2 }));
  return parsed && plainJson(parsed.parsed);
}

describe('a vote account', () => {
  const common = {
    authorizedVoters: [{ authorizedVoter: addressOf(3), epoch: 5n }],
    authorizedWithdrawer: B,
    epochCredits: [{ credits: '30', epoch: 5n, previousCredits: '10' }],
    lastTimestamp: { slot: 69n, timestamp: 1_600_000_000n },
    nodePubkey: A,
    priorVoters: [],
    rootSlot: 60n,
  };

  for (const tag of [0, 1, 2]) {
    it(`with the old tag ${tag} is shown as version 4`, () => {
      expect(parse('vote', voteData(tag)).info).to.deep.equal({
        ...common,
        blockRevenueCollector: A,
        blockRevenueCommissionBps: 10_000,
        blsPubkeyCompressed: null,
        commission: 7,
        inflationRewardsCollector: SELF,
        inflationRewardsCommissionBps: 700,
        pendingDelegatorRewards: '0',
        votes: [{ confirmationCount: 2, latency: tag === 2 ? 4 : 0, slot: 70n }],
      });
    });
  }

  it('of version 4 has its commission rounded up', () => {
    expect(parse('vote', voteData(3)).info).to.deep.include({
      ...common,
      blockRevenueCollector: addressOf(5),
      blsPubkeyCompressed: base58.encode(Buffer.alloc(48, 1)),
      commission: 8,
      inflationRewardsCollector: addressOf(4),
      pendingDelegatorRewards: '11',
    });
  });
});

describe('a sysvar', () => {
  const sysvar = (name, data) => parse('sysvar', data, `Sysvar${name}`.padEnd(43, '1'));

  it('gives the whole price of a byte, also where the ledger stores a rate for one of two years', () => {
    for (const [rate, years] of [
      [3480, 2],
      [6960, 1],
      [4640, 1.5],
    ]) {
      expect(sysvar('Rent', bytes(u64(rate), f64(years), 50)).info).to.deep.equal({ lamportsPerByte: '6960' });
    }
  });

  it('that newer ledgers lack is parsed too', () => {
    expect(sysvar('Fees', u64(5000))).to.deep.equal({
      info: { feeCalculator: { lamportsPerSignature: '5000' } },
      type: 'fees',
    });
    expect(sysvar('Rewards', bytes(f64(0.5), f64(9)))).to.deep.equal({
      info: { validatorPointValue: 0.5 },
      type: 'rewards',
    });
  });
});

describe('a stake account', () => {
  it('is shown without the rate that old releases stored', () => {
    const data = stakeData({ staker: A, withdrawer: B, lockup: [-1, 3], voter: SELF, stake: 5n, activation: 2n });
    expect(parse('stake', data).info).to.deep.equal({
      meta: {
        authorized: { staker: A, withdrawer: B },
        lockup: { custodian: PROGRAMS.system, epoch: 3n, unixTimestamp: -1n },
        rentExemptReserve: '2282880',
      },
      stake: {
        creditsObserved: 9n,
        delegation: { activationEpoch: '2', deactivationEpoch: `${U64_MAX}`, stake: '5', voter: SELF },
      },
    });
    expect(parse('stake', padded(u32(3), 200))).to.deep.equal({ type: 'rewardsPool' });
  });
});

describe('Token-2022 extensions', () => {
  const listOf = (...extensions) => parse('token2022', mintData({ extensions })).info.extensions;

  it('are unparseable if their length is wrong or they belong to the other kind of account', () => {
    const names = listOf(extension(3, zeros(33)), extension(2, u64(1)), extension(7, 1)).map((each) => each.extension);
    expect(names).to.deep.equal(['unparseableExtension', 'unparseableExtension', 'immutableOwner']);
  });

  it('end at type 0 or at a single spare byte', () => {
    for (const end of [bytes(u16(0), extension(9)), bytes(9)]) {
      expect(listOf(extension(9), end)).to.deep.equal([{ extension: 'nonTransferable' }]);
    }
  });

  it('are all dropped for an unknown type, a length past the end, or endless repeats', () => {
    for (const last of [extension(29), bytes(u16(3), u16(32)), u16(3), bytes(Array(300).fill(extension(9)))]) {
      expect(listOf(extension(9), last)).to.equal(undefined);
    }
  });
});

describe('an amount', () => {
  const shown = (amount, mint, time = 0n) => {
    const { uiAmount, uiAmountString } = uiTokenAmount(amount, amountScaleOf(mintData(mint), time));
    return `${uiAmountString} ${toJson(uiAmount)}`;
  };

  it('of a plain mint is exact as a string, and has no double from 20 decimals', () => {
    expect(shown(U64_MAX, { decimals: 19 })).to.equal('1.8446744073709551615 1.8446744073709551');
    expect(shown(100n, { decimals: 20 })).to.equal('0.000000000000000001 null');
    expect([shown(100n, { decimals: 0 }), shown(0n, { decimals: 6 })]).to.deep.equal(['100 100.0', '0 0.0']);
  });

  it('of a scaled mint takes the new multiplier from its timestamp on, and is truncated', () => {
    const mint = { decimals: 2, extensions: scaled(2, 50, 0.5) };
    expect([shown(101n, mint, 49n), shown(101n, mint, 50n)]).to.deep.equal(['2.02 2.02', '0.5 0.5']);
  });

  it('of an interest-bearing mint grows by the nearest double to e^x', () => {
    const year = 31_556_736;
    const grown = (rate) => shown(1n, { decimals: 0, extensions: interest({ rate }) }, BigInt(40 * year));
    // These are the doubles nearest to e^40 = 235385266837019985.4... and e^38 = 31855931757113756.2...
    expect([grown(10_000), grown(9_500)].map((text) => text.split(' ')[0])).to.deep.equal([
      '235385266837020000',
      '31855931757113756',
    ]);
    const twoRates = interest({ before: 500, changed: year, rate: -500 });
    expect(shown(1_000_000n, { decimals: 3, extensions: twoRates }, BigInt(3 * year))).to.equal('951.229 951.229');
  });

  it('is empty if the time since the last change of rate overflows', () => {
    expect(shown(1n, { extensions: interest({ changed: -(2n ** 63n), rate: 1 }) }, 1n)).to.equal(' null');
  });
});

describe('validator info', () => {
  it('is shown with sorted keys and every digit', () => {
    const account = accountAt(
      SELF,
      PROGRAMS.config,
      validatorInfoData('{"name":"é","7":18446744073709551615,"10":1.50}'),
    );
    expect(toJson(parseAccount(account).parsed.info.configData)).to.equal(
      '{"10":1.5,"7":18446744073709551615,"name":"é"}',
    );
  });
});

describe('data that does not parse', () => {
  const token = (fields) => tokenData({ mint: A, owner: B, ...fields });
  const changed = (data, at, byte) => Buffer.from(data).fill(byte, at, at + 1);
  const cases = {
    'an uninitialized token account': ['token', token({ state: 0 })],
    'a token account in an unknown state': ['token', token({ state: 3 })],
    'an option tag of 2': ['token', changed(token(), 72, 2)],
    'an account with extensions and the size of a multisig': ['token2022', padded(token({ extensions: [] }), 355)],
    'a mint whose padding is not zero': ['token2022', changed(mintData({ extensions: [] }), 100, 1)],
    'a vote account of zeros': ['vote', zeros(3762)],
    'a vote account that is cut short': ['vote', voteData(2).subarray(0, 200)],
    'an unused nonce': ['system', padded(u32(1), 80)],
    'a stake state of an unknown kind': ['stake', padded(u32(4), 200)],
    'a lookup table with part of an address': ['lookupTable', bytes(lookupTableData(1), 0)],
    'validator info that is not JSON': ['config', validatorInfoData('{')],
    'a sysvar at an unknown address': ['sysvar', zeros(40)],
  };
  for (const [title, [program, data]] of Object.entries(cases)) {
    it(`falls back for ${title}`, () => expect(parse(program, data)).to.equal(undefined));
  }

  it('falls back for a token account without its mint', () => {
    expect(parse('token', token()).type).to.equal('account');
    expect(parseAccount(accountAt(SELF, PROGRAMS.token, token()), () => undefined)).to.equal(undefined);
  });
});

describe('resetting slots', () => {
  const reset = (program, data, slot) => resetSlots(accountAt(SELF, PROGRAMS[program], data), slot);

  it('changes only a slot that lies in the future, and only in a copy', () => {
    for (const authority of [A, undefined]) {
      const data = programData(500, authority);
      expect(Buffer.from(reset('loader', data, 499n))).to.deep.equal(programData(0, authority));
      expect(data).to.deep.equal(programData(500, authority));
      expect(reset('loader', data, 500n)).to.equal(undefined);
      expect(reset('token', data, 0n)).to.equal(undefined);
      const table = lookupTableData(500, authority);
      expect(parse('lookupTable', reset('lookupTable', table, 0n)).info).to.deep.equal({
        ...parse('lookupTable', table).info,
        lastExtendedSlot: '0',
        lastExtendedSlotStartIndex: 0,
      });
    }
  });
});
