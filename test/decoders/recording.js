// These tests compare `accounts --parsed`, `holders` and `stakes` with what Agave 4.4 answered at an archive's slot.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { holders, restore, stakes } from '../../dist/index.js';
import { exported } from '../accounts/rows.js';
import { tempDir } from '../support/run.js';
import { PROGRAMS } from './samples.js';

export async function collect(rows) {
  const all = [];
  for await (const row of rows) all.push(row);
  return all;
}

/** Reads whole numbers as strings, which keeps their digits. */
function parseExactly(text) {
  return JSON.parse(
    text.replace(/"(?:[^"\\]+|\\.)*"|-?\d[\d.eE+-]*/g, (token) => (token[0] === '"' ? token : `"${token}"`)),
  );
}

function readExchanges(directory) {
  return JSON.parse(readFileSync(join(directory, 'rpc.json'), 'utf8'))
    .filter(({ name }) => !name.startsWith('envelope/'))
    .map(({ name, request, response }) => ({ name, response, ...JSON.parse(request), ...parseExactly(response) }))
    .filter(({ result }) => result !== undefined);
}

/** The text of the member `data`, with the escapes that an export adds, or `null` where Agave fell back to base64. */
function parsedTextOf({ response }) {
  const data = response.slice(response.indexOf('{"data":') + 8, response.lastIndexOf(',"executable":'));
  const escaped = (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return data.startsWith('[') ? 'null' : data.replace(/[\u007f-\uffff]/g, escaped);
}

/** Every account that an answer shows parsed, by its address. */
function parsedAccountsIn(exchanges) {
  const accounts = exchanges.flatMap(({ method, params, result }) => {
    if (method === 'getAccountInfo') return [{ pubkey: params[0], account: result.value }];
    return /^get(ProgramAccounts|TokenAccountsByOwner)$/.test(method) ? (result.value ?? result) : [];
  });
  return new Map(
    accounts.filter(({ account }) => account?.data.parsed).map(({ pubkey, account }) => [pubkey, account]),
  );
}

/** `directory` has an archive and `rpc.json`. */
export function testRecording(directory) {
  const exchanges = readExchanges(directory);
  const answers = (method) => exchanges.filter((each) => each.method === method);
  const accounts = parsedAccountsIn(exchanges);
  const ofType = (...types) => [...accounts].filter(([, { data }]) => types.includes(data.parsed.type));
  const mints = ofType('mint').map(([pubkey]) => pubkey);
  const inputs = {
    archive: join(
      directory,
      readdirSync(directory).find((name) => name.startsWith('snapshot-')),
    ),
  };

  before(async () => {
    inputs.store = join(tempDir(), 'store');
    await restore(inputs.archive, { out: inputs.store });
  });

  for (const kind of ['archive', 'store']) {
    it(`parses each account of the ${kind} to the very text that Agave gave`, async () => {
      const recorded = exchanges.filter(
        ({ name, result }) => name.startsWith('getAccountInfo/parsed/') && result.value,
      );
      const { bytes } = await exported(inputs[kind], { parsed: true, noData: true });
      const lines = new Map(`${bytes}`.split('\n').map((line) => [line.split('"', 4)[3], line]));
      expect(recorded.length).to.be.above(30);
      for (const exchange of recorded) {
        const line = lines.get(exchange.params[0]);
        expect(line.slice(line.indexOf(',"parsed":') + 10, -1), exchange.name).to.equal(parsedTextOf(exchange));
      }
    });

    it(`finds each recorded token account of the ${kind}, and sums them by owner`, async () => {
      let report;
      const onReport = (given) => (report = given);
      const single = await collect(holders(inputs[kind], { mints, by: 'account', minAmount: 0, onReport }));
      const isOwn = ({ owner, data }) => accounts.get(data.parsed.info.mint)?.owner === owner;
      const recorded = ofType('account').filter(([, account]) => isOwn(account));
      const byAddress = new Map(single.map((row) => [row.account, row]));
      expect(recorded.length).to.be.above(5);
      for (const [pubkey, { data }] of recorded) {
        const { mint, owner, state, tokenAmount } = data.parsed.info;
        const { amount, uiAmountString } = tokenAmount;
        const expected = { mint, owner, amount: BigInt(amount), uiAmountString, frozen: state === 'frozen' };
        expect(byAddress.get(pubkey), pubkey).to.include(expected);
      }
      for (const { params, result } of answers('getTokenLargestAccounts').filter((each) =>
        mints.includes(each.params[0]),
      )) {
        const amounts = single.filter(({ mint }) => mint === params[0]).map(({ amount }) => amount);
        const largest = amounts.sort((a, b) => Number(b - a)).slice(0, 20);
        // Agave lists a malformed account with the amount 0, and we leave it out.
        const balances = result.value.map(({ amount }) => BigInt(amount)).filter(Boolean);
        expect(largest.filter(Boolean), params[0]).to.deep.equal(balances);
      }
      for (const { mint, supply } of report.mints) expect(supply).to.equal(accounts.get(mint).data.parsed.info.supply);
      const sums = {};
      for (const { mint, owner, amount } of single)
        if (amount > 0n) sums[mint + owner] = (sums[mint + owner] ?? 0n) + amount;
      const summed = await collect(holders(inputs[kind], { mints }));
      expect(summed.map(({ mint, owner, amount }) => [mint + owner, amount])).to.deep.equal(Object.entries(sums));
    });

    it(`gives each stake account of the ${kind}, and each validator's activated stake`, async () => {
      const rows = new Map((await collect(stakes(inputs[kind], { strict: true }))).map((row) => [row.pubkey, row]));
      const recorded = ofType('initialized', 'delegated').filter(([, { owner }]) => owner === PROGRAMS.stake);
      expect(recorded.length).to.be.above(2);
      for (const [pubkey, { lamports, data }] of recorded) {
        const { meta, stake } = data.parsed.info;
        expect(rows.get(pubkey), pubkey).to.include({
          ...meta.authorized,
          lamports: BigInt(lamports),
          custodian: meta.lockup.custodian,
          lockupEpoch: BigInt(meta.lockup.epoch),
          lockupTimestamp: BigInt(meta.lockup.unixTimestamp),
          voter: stake?.delegation.voter ?? null,
          delegated: BigInt(stake?.delegation.stake ?? 0),
          activationEpoch: stake && BigInt(stake.delegation.activationEpoch),
          deactivationEpoch: stake && BigInt(stake.delegation.deactivationEpoch),
        });
      }
      const byVoter = await collect(stakes(inputs[kind], { by: 'voter' }));
      const validators = answers('getVoteAccounts').flatMap(({ result }) => [...result.current, ...result.delinquent]);
      expect(validators).to.not.be.empty;
      for (const { votePubkey, activatedStake } of validators) {
        expect(`${byVoter.find(({ voter }) => voter === votePubkey)?.effective ?? 0}`).to.equal(activatedStake);
      }
    });
  }

  it('finds the supply of every mint that transactions made', async () => {
    const planted = exchanges.filter(({ name }) => name.includes('/planted-')).map(({ params }) => params[0]);
    const made = mints.filter((mint) => !planted.includes(mint));
    let report;
    await collect(holders(inputs.store, { mints: made, strict: true, onReport: (given) => (report = given) }));
    const unchecked = report.checks.filter(({ status }) => status !== 'pass');
    expect(unchecked.length).to.be.below(report.checks.length);
    for (const { detail } of unchecked) expect(detail).to.match(/wrapped SOL|confidential/);
  });
}
