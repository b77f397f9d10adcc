import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { verify } from '../../dist/index.js';
import { base256, header, member, tarOf } from '../archive/support.js';
import { READERS } from '../support/commands.js';
import { fixture } from '../support/fixtures.js';
import { CLI, cli, failsWith, tempDir } from '../support/run.js';
import { account, recordsOf, Unpacked } from '../support/snapshots.js';

const MODERN = '4.4-hard-fork';

/** A sound archive with more members behind its own. */
async function followedBy(...members) {
  const archive = await Unpacked.fixture(MODERN);
  return archive.save(archive.name, Buffer.concat([archive.tar().subarray(0, -1024), tarOf(...members)]));
}

/** Node 24 has mapped half a gigabyte before it runs any code, so the cap counts from what an empty script has. */
const EMPTY_KIB = Number(
  spawnSync(process.execPath, ['-p', "/VmData:\\s*(\\d+)/.exec(fs.readFileSync('/proc/self/status'))[1]"]).stdout,
);

/** Under a cap on memory and on processor time, at which the system would kill it. */
function capped(...args) {
  const script = `ulimit -d ${EMPTY_KIB + 550_000}; ulimit -t 10; exec "$@"`;
  const { status, stdout } = spawnSync('bash', ['-c', script, '-', process.execPath, CLI, ...args, '--json'], {
    encoding: 'utf8',
  });
  return { status, ...JSON.parse(stdout).error };
}

describe('hostile archives', () => {
  const claims = (name, size) => header(name, 0, '0', { 124: base256(size) });
  const only = async (...members) =>
    (await Unpacked.fixture(MODERN)).save('claims.tar', Buffer.concat([member('version', '1.2.0'), ...members]));

  for (const [limit, name, size] of [
    ['manifestSize', 'snapshots/9/9', 2 ** 33],
    ['statusCacheSize', 'snapshots/status_cache', 2 ** 32],
    ['entrySize', 'accounts/1.1', 2 ** 50],
  ]) {
    it(`refuses a header that claims more than ${limit}`, async () => {
      const { status, code, message } = capped('verify', await only(claims(name, size)));
      expect([status, code, message.includes(limit)]).to.deep.equal([2, 'LIMIT_EXCEEDED', true]);
    });
  }

  it('ends cleanly on a claim that is within the limits, but not backed by bytes or by memory', async () => {
    const input = await only(claims('snapshots/9/9', 2 ** 32 - 512), Buffer.alloc(4096, 1));
    await failsWith('TRUNCATED', verify(input));
    expect(capped('verify', input).code).to.be.oneOf(['TRUNCATED', 'LIMIT_EXCEEDED']);
  });

  it('refuses a record that claims more than accountSize, before its bytes come', async () => {
    const record = recordsOf([account(1)]);
    record.writeUInt32LE(2 ** 31, 8);
    const { status, message } = capped('verify', await followedBy(claims('accounts/1.99', 2 ** 32), record));
    expect([status, message.includes('accountSize')]).to.deep.equal([2, true]);
  });

  it('refuses a count in the manifest that its bytes cannot hold', async () => {
    const archive = await Unpacked.fixture(MODERN);
    archive.manifestBytes.writeBigUInt64LE(2n ** 40n, 41);
    expect(capped('verify', archive.save())).to.include({
      status: 1,
      code: 'BAD_ENCODING',
      path: 'bank.blockhashQueue.hashes',
      offset: 41,
    });
  });

  for (const limit of ['manifestSize', 'statusCacheSize', 'entrySize', 'accountSize', 'entryCount', 'windowSize']) {
    it(`lets every command lower ${limit}`, async () => {
      for (const read of Object.values(READERS)) {
        const error = await failsWith(
          'LIMIT_EXCEEDED',
          read(fixture(MODERN).paths, join(tempDir(), 'out'), { limits: { [limit]: 3 } }),
        );
        expect(error.message).to.include(limit);
      }
    });
  }

  it('takes a limit from the command line', async () => {
    const codeWith = async (limit) => (await cli(['verify', ...fixture(MODERN).paths, '--limit', limit])).code;
    expect([
      await codeWith('accountSize=128K'),
      await codeWith('accountSize=129K'),
      await codeWith('size=1'),
    ]).to.deep.equal([2, 0, 2]);
  });

  const strangers = {
    'a path that climbs out': member('../escaped', 'x'),
    'a path that climbs out of accounts': member('accounts/../../escaped', 'x'),
    'an absolute path': member('/escaped', 'x'),
    'a symbolic link': member('accounts/1.99', '', '2', { 157: '../../escaped' }),
    'a hard link': member('accounts/1.99', '', '1', { 157: 'version' }),
    'a device': member('accounts/1.99', '', '3'),
    'a second version': member('version', '1.2.0'),
    'a second manifest': member('snapshots/8/8', 'x'),
    'another slot directory': member('snapshots/8', '', '5'),
    'a slot beyond 64 bits': member('accounts/18446744073709551616.1', 'x'),
  };
  for (const [name, stranger] of Object.entries(strangers)) {
    it(`refuses ${name} in every command, and writes nothing anywhere`, async () => {
      const input = await followedBy(stranger);
      for (const read of Object.values(READERS)) {
        const parent = tempDir();
        await failsWith('UNEXPECTED_ENTRY', read(input, join(parent, 'a', 'out'), { scratch: parent }));
        expect(readdirSync(parent)).to.deep.equal([]);
      }
    });
  }

  it('refuses a storage twice, and one from the future', async () => {
    const records = recordsOf([account(1)]);
    await failsWith(
      'UNEXPECTED_ENTRY',
      verify(await followedBy(member('accounts/1.99', records), member('accounts/01.99', records))),
    );
    await failsWith('BAD_STORAGE', verify(await followedBy(member('accounts/10.99', records))));
  });

  it('shows text from an archive without letting it steer the terminal', async () => {
    const text = '\x1b]0;owned\x07\x9b2J\u202e\r\n';
    const version = await Unpacked.fixture(MODERN);
    version.files.version = text;
    for (const input of [await followedBy(member(text, 'x')), version.save()]) {
      for (const flags of [[], ['--json']]) {
        const { code, stdout, stderr } = await cli(['verify', input, ...flags]);
        expect([code, (stdout + stderr).includes('owned')]).to.deep.equal([1, true]);
        expect(stdout + stderr).to.match(/^[ -~\n]*$/);
      }
    }
  });
});
