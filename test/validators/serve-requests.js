// These requests are put to the validator to make fixtures/rpc/rpc.json.
import { STAKE_PROGRAM, TOKEN_2022_PROGRAM, TOKEN_PROGRAM, VOTE_PROGRAM } from '../../dist/bank/addresses.js';
import { toBase58 } from '../../dist/index.js';
import { toJson } from '../../dist/text/json.js';
import { keyOf } from './serve-accounts.js';

const U64_MAX = 2n ** 64n - 1n;
const SYSVARS = {
  clock: 'SysvarC1ock11111111111111111111111111111111',
  rent: 'SysvarRent111111111111111111111111111111111',
  epochSchedule: 'SysvarEpochSchedu1e111111111111111111111111',
  epochRewards: 'SysvarEpochRewards1111111111111111111111111',
  lastRestartSlot: 'SysvarLastRestartS1ot1111111111111111111111',
  recentBlockhashes: 'SysvarRecentB1ockHashes11111111111111111111',
  slotHashes: 'SysvarS1otHashes111111111111111111111111111',
  stakeHistory: 'SysvarStakeHistory1111111111111111111111111',
};
const [TOKEN, TOKEN_2022, STAKE, VOTE] = [TOKEN_PROGRAM, TOKEN_2022_PROGRAM, STAKE_PROGRAM, VOTE_PROGRAM].map(toBase58);
const PARSED = { encoding: 'jsonParsed' };
const KEYS_ONLY = { encoding: 'base64', dataSlice: { offset: 0, length: 0 } };

const at = (label) => toBase58(keyOf(label));
const memcmp = (offset, bytes, encoding) => ({ memcmp: { offset, bytes, encoding } });

function* accountRequests(names, slot) {
  const labels = Object.keys(names).filter((label) => !/crowd-\d/.test(label));
  for (const label of labels) yield [`getAccountInfo/parsed/${label}`, names[label], PARSED];
  for (const [name, key] of Object.entries(SYSVARS)) yield [`getAccountInfo/parsed/sysvar-${name}`, key, PARSED];
  for (const encoding of [undefined, 'binary', 'base58', 'base64', 'base64+zstd', 'hex']) {
    for (const label of ['wallet-0', 'data-128', 'data-129'])
      yield [`getAccountInfo/${encoding}/${label}`, at(label), { encoding }];
  }
  for (const [offset, length] of [
    [3, 4],
    [120, 50],
    [U64_MAX, U64_MAX],
    [-1, 1],
  ]) {
    yield [`getAccountInfo/slice-${offset}`, at('data-129'), { dataSlice: { offset, length } }];
  }
  for (const label of ['data-129', 'nonce', 'token-without-mint']) {
    yield [`getAccountInfo/slice-parsed/${label}`, at(label), { ...PARSED, dataSlice: { offset: 1, length: 2 } }];
  }
  for (const minContextSlot of [slot, slot + 1n, U64_MAX, '1', null]) {
    yield [`getBalance/minContextSlot-${minContextSlot}`, at('wallet-0'), { minContextSlot, commitment: 'any' }];
  }
  yield ['getAccountInfo/absent', at('absent')];
  yield ['getAccountInfo/no-params'];
  yield ['getAccountInfo/short-key', 'abc'];
  yield ['getAccountInfo/config-fraction', at('wallet-0'), 1.5];
  yield ['getAccountInfo/extra-param', at('wallet-0'), {}, 1];
  yield ['getBalance/absent', at('absent')];
  const some = ['data-129', 'absent', 'token-spl-six-first', 'data-129'].map(at);
  for (const encoding of [undefined, 'jsonParsed', 'base58'])
    yield [`getMultipleAccounts/${encoding}`, some, { encoding }];
  yield ['getMultipleAccounts/none', []];
  yield ['getMultipleAccounts/101', Array(101).fill(at('absent'))];
  for (const label of [...labels.filter((each) => /^(token|mint-spl-six|wallet-0)/.test(each)), 'absent']) {
    yield [`getTokenAccountBalance/${label}`, at(label)];
  }
  for (const label of [...labels.filter((each) => /^(mint|multisig|wallet-0)/.test(each)), 'absent']) {
    for (const method of ['getTokenSupply', 'getTokenLargestAccounts']) yield [`${method}/${label}`, at(label)];
  }
  for (const commitment of ['confirmed', 'max', undefined])
    yield [`getTokenSupply/commitment-${commitment}`, at('mint-spl-six'), { commitment }];
}

function* listRequests() {
  const [mint, wallet] = [at('mint-spl-six'), at('wallet-0')];
  for (const [name, program] of Object.entries({ token: TOKEN, token22: TOKEN_2022, stake: STAKE, vote: VOTE })) {
    yield [`getProgramAccounts/parsed/${name}`, program, PARSED];
  }
  const filterSets = {
    none: [],
    'by-mint': [memcmp(0, mint)],
    'by-mint-and-size': [{ dataSize: 165 }, memcmp(0, mint)],
    'by-wallet': [memcmp(32, wallet)],
    'by-wallet-and-kind': [memcmp(32, wallet), memcmp(165, 'Ag==', 'base64')],
    'start-of-a-mint': [memcmp(0, [1, 0, 0, 0, ...keyOf('authority').subarray(0, 28)])],
    state: ['tokenAccountState'],
    'past-the-end': [memcmp(166, '')],
    'short-wallet': [memcmp(32, '2')],
    'short-mint-after-wallet': [{ dataSize: 165 }, memcmp(32, wallet), memcmp(0, [keyOf('mint-spl-six')[0]])],
    'unpadded-base64': [memcmp(1, 'Ag', 'base64')],
    'too-long': [memcmp(1, Array(129).fill(0))],
    five: Array(5).fill({ dataSize: 1 }),
  };
  for (const [name, filters] of Object.entries(filterSets)) {
    yield [`getProgramAccounts/${name}`, TOKEN, { ...KEYS_ONLY, filters }];
    yield [`getProgramAccounts/${name}-22`, TOKEN_2022, { ...KEYS_ONLY, filters }];
  }
  yield ['getProgramAccounts/withContext', at('program'), { encoding: 'base64+zstd', withContext: true }];
  yield ['getProgramAccounts/unsorted', STAKE, { ...KEYS_ONLY, sortResults: false }];
  yield ['getProgramAccounts/too-long-for-base58', at('program'), { sortResults: false }];
  yield ['getProgramAccounts/absent', at('absent')];
  const selectors = {
    token: { programId: TOKEN },
    token22: { programId: TOKEN_2022 },
    mint: { mint },
    'mint-22': { mint: at('mint-t22-plain') },
    'absent-mint': { mint: at('absent') },
    'other-program': { programId: STAKE },
    both: { mint, programId: TOKEN },
  };
  for (const [name, selector] of Object.entries(selectors)) {
    yield [`getTokenAccountsByOwner/${name}`, wallet, selector, PARSED];
    yield [`getTokenAccountsByDelegate/${name}`, at('delegate'), selector, PARSED];
  }
  yield ['getTokenAccountsByOwner/base64', wallet, selectors.token, { encoding: 'base64' }];
  yield ['getTokenAccountsByOwner/default-encoding', wallet, selectors.token];
}

function* bankRequests(names, { bank, statusCache }) {
  const { slot, blockhashQueue, epochSchedule } = bank;
  for (const name of [
    'Slot',
    'BlockHeight',
    'EpochInfo',
    'EpochSchedule',
    'TransactionCount',
    'LatestBlockhash',
    'SlotLeader',
    'InflationGovernor',
    'VoteAccounts',
    'LeaderSchedule',
    'GenesisHash',
    'Version',
  ]) {
    yield [`get${name}`];
  }
  yield ['getEpochSchedule/params', 1, 'a', [null, true, 1.5], { b: {} }];
  for (const size of [0, 165, 10_485_760, 10_485_761]) yield [`getMinimumBalanceForRentExemption/${size}`, size];
  const byAge = [...blockhashQueue.hashes].sort((a, b) => Number(b.value.hashIndex - a.value.hashIndex));
  for (const age of [0, 150, 151]) yield [`isBlockhashValid/age-${age}`, toBase58(byAge[age].key)];
  yield ['isBlockhashValid/unknown', at('absent')];
  for (const each of [0n, slot, slot + 1n]) yield [`getBlockTime/${each}`, each];
  yield ['getVoteAccounts/keepUnstaked', { keepUnstakedDelinquents: true }];
  yield ['getVoteAccounts/one', { votePubkey: names['vote-staked'] }];
  for (const distance of [0n, slot - 139n, slot - 138n, U64_MAX])
    yield [`getVoteAccounts/distance-${distance}`, { delinquentSlotDistance: distance }];
  const { slotsPerEpoch } = epochSchedule;
  for (let start = 0n; start <= slot + 2n * slotsPerEpoch; start += slotsPerEpoch)
    yield [`getLeaderSchedule/${start}`, start];
  const identity = toBase58(bank.leaderId);
  yield ['getLeaderSchedule/identity', { identity }];
  yield ['getLeaderSchedule/identity-second', null, { identity, keyByVoteAccount: true }];
  yield ['getLeaderSchedule/identity-absent', { identity: at('absent') }];
  for (const [start, limit] of [
    [slot - 9n, 20],
    [slot, 0],
    [slot, 5000],
    [slot, 5001],
  ])
    yield [`getSlotLeaders/${limit}`, start, limit];
  // The cache keeps only a slice of each signature, so any signature with that slice stands for the transaction.
  const signatures = [...statusCache].flatMap(({ buckets }) =>
    [...buckets].flatMap(({ value }) =>
      [...value.statuses].map(({ keySlice }) =>
        Buffer.alloc(64, 1).fill(keySlice, Number(value.keyIndex), Number(value.keyIndex) + 20),
      ),
    ),
  );
  yield [
    'getSignatureStatuses',
    [...signatures.slice(0, 3), ...signatures.slice(-3), signatures[0], Buffer.alloc(64, 1)].map(toBase58),
  ];
  yield ['getSignatureStatuses/short', [at('absent')]];
}

const ENVELOPES = {
  'id-u64': `{"jsonrpc":"2.0","id":${U64_MAX},"method":"getSlot"}`,
  'id-too-large': `{"jsonrpc":"2.0","id":${U64_MAX + 1n},"method":"getSlot"}`,
  'id-text': '{"jsonrpc":"2.0","id":"\\u00e9\\n","method":"getSlot","params":null}',
  'id-list': '{"jsonrpc":"2.0","id":[],"method":"getSlot"}',
  notification: '{"jsonrpc":"2.0","method":"getSlot"}',
  'no-version': '{"id":1,"method":"getSlot"}',
  'null-version': '{"jsonrpc":null,"id":1,"method":"getSlot"}',
  'old-version': '{"jsonrpc":"1.0","id":1,"method":"getSlot"}',
  'empty-object': '{}',
  'named-params': '{"jsonrpc":"2.0","id":1,"method":"getSlot","params":{}}',
  'named-params-for-none': '{"jsonrpc":"2.0","id":1,"method":"getVersion","params":{"a":1}}',
  'unknown-method': '{"jsonrpc":"2.0","id":1,"method":"constructor"}',
  batch:
    '[{"jsonrpc":"2.0","id":1,"method":"getSlot"},{"jsonrpc":"2.0","method":"getSlot"},{"id":2},{"jsonrpc":"2.0","id":3,"method":"getMultipleAccounts","params":[[]]}]',
  'batch-empty': '[]',
  'batch-with-a-number': '[{"jsonrpc":"2.0","id":1,"method":"getSlot"},7]',
  cut: '{"jsonrpc":',
};

/** Returns the exchanges without their responses. `ignore` and `unordered` are dotted paths into a response. */
export function listExchanges(names, metadata) {
  const calls = [...accountRequests(names, metadata.bank.slot), ...listRequests(), ...bankRequests(names, metadata)];
  const exchanges = calls.map(([name, ...params]) => ({
    name,
    request: toJson({ jsonrpc: '2.0', id: 1, method: name.split('/')[0], params }),
    // A validator that stands still never sees its slots finalized.
    ignore:
      name === 'getSignatureStatuses' ? ['result.value.*.confirmations', 'result.value.*.confirmationStatus'] : [],
    unordered: name.startsWith('getVoteAccounts')
      ? ['result.current', 'result.delinquent']
      : name.endsWith('unsorted')
        ? ['result']
        : [],
  }));
  const envelopes = Object.entries(ENVELOPES).map(([name, request]) => ({
    name: `envelope/${name}`,
    request,
    ignore: [],
    unordered: [],
  }));
  return [...exchanges, ...envelopes];
}
