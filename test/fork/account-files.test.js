import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { encodeZstdFrame } from '../../dist/archive/compression/zstd/write.js';
import { exportAccounts, toBase58 } from '../../dist/index.js';
import { readAccounts } from '../../dist/rewrite/account-files.js';
import { noise } from '../archive/support.js';
import { fixture, ROOT } from '../support/fixtures.js';
import { failsWith, tempDir } from '../support/run.js';
import { liveAccounts } from '../support/snapshots.js';

const PUBKEY = '9mkxy9EhrooBDmGLqqKEnbdGgoMzQnZgCxgcVv5WsVAZ';
const SYSTEM = '11111111111111111111111111111111';
const U64_MAX = 2n ** 64n - 1n;
const MiB = 2 ** 20;

const sample = (name) => readFileSync(join(ROOT, 'fixtures', 'added-accounts', name));
const plain = ({ pubkey, lamports, owner, executable, rentEpoch, data }) => ({
  pubkey: toBase58(pubkey),
  lamports,
  owner: toBase58(owner),
  executable,
  rentEpoch,
  data: Buffer.from(data).toString('hex'),
});
const EXPECTED = {
  pubkey: PUBKEY,
  lamports: 5_000_000n,
  owner: SYSTEM,
  executable: false,
  rentEpoch: 0n,
  data: '010203',
};

const ACCOUNT = { lamports: 5_000_000, data: ['AQID', 'base64'], owner: SYSTEM, executable: false, rentEpoch: 0 };
const keyed = (fields) => ({ pubkey: PUBKEY, account: { ...ACCOUNT, ...fields } });
const withNumber = (field, text) => JSON.stringify(keyed({ [field]: '@' })).replace('"@"', text);

/** Compresses each MiB as a frame of its own. */
async function zstd(bytes) {
  const frames = [];
  for (let at = 0; at < bytes.length; at += MiB) {
    const job = { block: bytes.subarray(at, at + MiB), output: Buffer.alloc(2 * MiB), level: 1 };
    frames.push(job.output.subarray(0, await encodeZstdFrame.run(job)));
  }
  return [Buffer.concat(frames).toString('base64'), 'base64+zstd'];
}

async function read(content) {
  const file = join(tempDir(), 'accounts.json');
  writeFileSync(file, typeof content === 'string' || Buffer.isBuffer(content) ? content : JSON.stringify(content));
  return (await readAccounts([file])).map(plain);
}

describe('a file of accounts to add', () => {
  for (const [shape, content] of Object.entries({
    'base64+zstd': sample('zstd.json'),
    'a getProgramAccounts list': sample('list.json'),
    "Surfpool's map": sample('surfpool.json'),
    'a whole answer to getProgramAccounts': { jsonrpc: '2.0', id: 1, result: [keyed()] },
    'such an answer with a context': { jsonrpc: '2.0', id: 1, result: { context: { slot: 1 }, value: [keyed()] } },
    "Surfpool's map in an answer": { result: { value: JSON.parse(sample('surfpool.json')) } },
    'the document of accounts --json': { accounts: [{ ...ACCOUNT, pubkey: PUBKEY, data: 'AQID' }], ok: true },
    'a pasted code block': `\`\`\`json\n// a wallet\n${JSON.stringify(keyed())}\n\`\`\`\n`,
    'wrapped base64, and a size in quotes': keyed({ data: ['AQ\nID\n', 'base64'], space: '3' }),
    'an account without a rent epoch': keyed({ rentEpoch: undefined }),
    'lamports that went through a float': withNumber('lamports', '5e6'),
  })) {
    it(`is read as ${shape}`, async () => expect(await read(content)).to.deep.equal([EXPECTED]));
  }

  it('has the rent epoch 2^64-1, however it was rounded', async () => {
    const spellings = [
      '18446744073709552000',
      '18446744073709551616',
      '1.8446744073709552E19',
      '18446744073709552000.0',
    ];
    for (const content of [sample('float.json'), ...spellings.map((text) => withNumber('rentEpoch', text))]) {
      expect(await read(content)).to.deep.equal([{ ...EXPECTED, rentEpoch: U64_MAX }]);
    }
  });

  it('is read as our own NDJSON, with every account of a ledger as it was', async () => {
    expect((await read(sample('rows.ndjson'))).map(({ lamports, rentEpoch }) => [lamports, rentEpoch])).to.deep.equal([
      [150_495_048n, 361n],
      [320_170_278n, U64_MAX],
    ]);
    const [{ paths }, folder] = [fixture('4.4-slot-zero'), tempDir()];
    await exportAccounts(paths, { out: join(folder, 'all.ndjson') });
    const found = (await readAccounts([folder])).sort((a, b) => Buffer.compare(a.pubkey, b.pubkey));
    expect(found.map(plain)).to.deep.equal((await liveAccounts(paths)).map(plain));
  });

  it('may hold an account of 10 MiB, and zstd data of several frames', async () => {
    const data = Buffer.concat([noise(MiB), Buffer.alloc(9 * MiB)]);
    for (const encoded of [[data.toString('base64'), 'base64'], await zstd(data)]) {
      const [found] = await read(keyed({ data: encoded, space: data.length }));
      expect(found.data === data.toString('hex')).to.equal(true);
    }
  });

  const row = { ...ACCOUNT, pubkey: PUBKEY, data: 'AQID', dataLength: 3 };
  const lines = (...rows) => rows.map((each) => JSON.stringify(each)).join('\n');
  for (const [fault, [content, cause]] of Object.entries({
    'sliced data': [sample('sliced.json'), /4 bytes, but space says 165.*dataSlice.*field account\.data/],
    'sliced data in a list': [[keyed(), keyed({ space: 9 })], /space says 9.*field \[1\]\.account\.data/],
    'a cut row': [lines(row, { ...row, dataLength: 6 }), /line 2: .*dataLength says 6/],
    'an answer without a pubkey': [sample('rpc.json'), /has no pubkey/],
    'an answer to getMultipleAccounts': [{ result: { value: [ACCOUNT] } }, /has no pubkey/],
    'an account that does not exist': [{ result: { value: null } }, /does not exist/],
    'a failed request': [{ jsonrpc: '2.0', error: { code: 429, message: 'Too many requests' } }, /Too many requests/],
    'a compiled program': [sample('program.so'), /compiled program.*--program ADDRESS:FILE\.so/],
    jsonParsed: [keyed({ data: { program: 'spl-token', parsed: {} } }), /jsonParsed.*base64/],
    'rows without data': [{ ...row, data: undefined }, /--no-data/],
    'a superseded record': [{ ...row, winner: false }, /--all-versions/],
    "a null in Surfpool's map": [{ [PUBKEY]: null }, /is null/],
    'lamports that lost digits': [withNumber('lamports', '1.2345678901234567e+18'), /all its digits.*lamports/],
    'cut base64': [keyed({ data: ['AQIDB', 'base64'] }), /not base64/],
    'cut zstd': [keyed({ data: ['KLUv/QRYGQAAAQID', 'base64+zstd'] }), /cut short/],
    'data that is not zstd': [keyed({ data: ['AQIDBAUGBwgJ', 'base64+zstd'] }), /not valid zstd/],
    'a keypair': [[7, 7, 7], /expected accounts/],
    'an empty list': [{ result: [] }, /holds no account/],
    'a cut file': [`${lines(row, row)}\n{"pubkey":`, /line 3 is not valid JSON/],
    'a table': ['pubkey,lamports\n', /line 1 is not valid JSON/],
  })) {
    it(`is refused for ${fault}, with the cause and the file`, async () => {
      const { message } = await failsWith('USAGE', read(content));
      expect(message).to.match(cause).and.include('accounts.json');
    });
  }

  it('is refused if its zstd data unpacks to more than 10 MiB', async () => {
    const content = keyed({ data: await zstd(Buffer.alloc(10 * MiB + 1)) });
    expect((await failsWith('USAGE', read(content))).message).to.include('10 MiB');
  });
});
