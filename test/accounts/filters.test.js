import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { base58 } from '@scure/base';
import { expect } from 'chai';
import fc from 'fast-check';
import { accounts } from '../../dist/index.js';
import { fixture } from '../support/fixtures.js';
import { failsWith, tempDir } from '../support/run.js';
import { forAll, largeWorld, OWNERS, sorted, worlds, writeWorld } from './model.js';
import { answer, queries } from './queries.js';
import { exported, parseLines, rowsOf } from './rows.js';

describe('filters', () => {
  it('agree with the model', () =>
    forAll([worlds, queries, fc.boolean()], 150, async (world, query, allVersions) => {
      const { bytes, report } = await exported(writeWorld(world), { ...query, allVersions });
      const { rows, notFound } = answer(world, { ...query, allVersions });
      expect(sorted(parseLines(bytes))).to.deep.equal(sorted(rows));
      expect(report).to.deep.include({ count: rows.length, notFound });
    }));

  it('judge old versions by their winner, across batches', async () => {
    const world = largeWorld(12_000);
    const query = { owners: [base58.encode(OWNERS[2])], allVersions: true };
    expect(sorted(await rowsOf(writeWorld(world), query))).to.deep.equal(sorted(answer(world, query).rows));
  });

  it('read an archive once if few records match, and twice if many do', async () => {
    const world = largeWorld(60_000);
    for (const [owner, readsTwice] of [
      [OWNERS[2], false],
      [OWNERS[1], true],
    ]) {
      const [query, phases] = [{ owners: [base58.encode(owner)] }, new Set()];
      const rows = await rowsOf(writeWorld(world), { ...query, onProgress: ({ phase }) => phases.add(phase) });
      const linesOf = (list) =>
        list
          .map(({ pubkey, lamports, slot }) => `${pubkey} ${lamports} ${slot}`)
          .sort()
          .join();
      expect(linesOf(rows)).to.equal(linesOf(answer(world, query).rows));
      expect(phases.has('reading accounts')).to.equal(readsTwice);
    }
  });

  it('find in one pass what a whole scan finds, where a slot holds a key twice', async () => {
    const { paths } = fixture('1.18-duplicates', -1);
    const versions = await rowsOf(paths, { allVersions: true });
    const pubkeys = [...new Set(versions.filter(({ winner }) => !winner).map(({ pubkey }) => pubkey))].slice(-16);
    const expected = (await rowsOf(paths)).filter(({ pubkey }) => pubkeys.includes(pubkey));
    expect(expected).to.not.be.empty;
    expect(sorted(await rowsOf(paths, { pubkeys }))).to.deep.equal(sorted(expected));
  });

  it('give objects without data, and a report', async () => {
    const pubkeys = ['SysvarC1ock11111111111111111111111111111111', base58.encode(OWNERS[1])];
    const seen = [];
    const options = { pubkeys, noData: true, onReport: (report) => seen.push(report) };
    for await (const account of accounts(fixture('4.4-incremental').paths, options)) seen.push(account);
    expect(seen[0]).to.include({ slot: 10n, dataLength: 40 }).and.not.have.property('data');
    expect(seen[1]).to.deep.include({ count: 1, notFound: [pubkeys[1]] });
  });

  it('refuse what is no key or no bytes', async () => {
    const memcmps = ['0x1', '0x', '', 'I0'].map((bytes) => ({ memcmp: [{ offset: 0, bytes }] }));
    for (const options of [{ owners: ['abc'] }, { size: -1 }, { owner: [] }, ...memcmps]) {
      await failsWith('USAGE', exported('unread', options));
    }
  });
});

describe('a key file', () => {
  const [A, B] = ['SysvarC1ock11111111111111111111111111111111', 'SysvarRent111111111111111111111111111111111'];
  const OTHER = 'Sysvar1111111111111111111111111111111111111';
  const read = async (content) => {
    const pubkeysFrom = join(tempDir(), 'keys');
    writeFileSync(pubkeysFrom, content);
    const { bytes, report } = await exported(fixture('1.2-plain').paths, { pubkeysFrom });
    return [...parseLines(bytes).map(({ pubkey }) => pubkey), ...report.notFound];
  };
  const FORMS = {
    'lines, with a repeat': `${A}\n${B}\n${A}`,
    'a BOM, CRLF and blank lines': `\ufeff\r\n${A}\r\n \r\n${B}\r\n`,
    'UTF-16': Buffer.from(`\ufeff${A}\r\n${B}\r\n`, 'utf16le'),
    'a header and quotes': `"Public key"\n"${A}"\n'${B}',\n`,
    comments: `# from ${OTHER}\n${A} # the clock\n${B}\n`,
    'a table': `My accounts\n\nowner;Note;Pubkey\n${OTHER};"a; b";${A}\n${OTHER};;${B}\n;;\n`,
    'a table with spaces': `owner pubkey\n${OTHER} ${A}\n${OTHER}  ${B}\n`,
    'a table without a header': `clock\t${A}\t5\nrent\t${B}\t6\n`,
    'a cell of two lines': `pubkey,note\n${A},"sent to\n${OTHER}"\n${B},\n`,
    'numbered rows, and a # in a cell': `#,name,pubkey\n#1,lot # 5,${A}\n#2,,${B}\n`,
    'a pasted code block': `\`\`\`json\n// keys\n["${A}", "${B}"]\n\`\`\`\n`,
    'one line': `${A}, ${B}`,
    'a JSON array': JSON.stringify([A, B], null, 2),
    'JSON objects': JSON.stringify([A, B].map((address) => ({ owner: OTHER, address }))),
    'our own NDJSON': [A, B].map((pubkey) => `${JSON.stringify({ pubkey, owner: OTHER })}\n`).join(''),
  };
  for (const [form, content] of Object.entries(FORMS)) {
    it(`is read as ${form}`, async () => expect(await read(content)).to.deep.equal([A, B]));
  }

  const FAULTS = {
    'a mistyped first key, which is no header': [`${A.replace('1', '0')}\n${B}`, 'line 1'],
    'a cut key': [`pubkey\n${A}\n\n${B.slice(0, 9)}\n`, 'line 4'],
    'two columns of keys': [`${A},${OTHER}\n${B},${OTHER}\n`, 'line 1'],
    'a bad item': [`[\n"${A}",\n"nope"\n]`, 'line 3'],
    'bad JSON': [`[\n"${A}"\n"${B}"\n]`, 'line 3'],
    'an open quote, which would swallow a row': [`pubkey,note\n${A},"5 inch\n${B},\n`, 'line 2'],
    'no key': ['pubkey\n', 'no pubkey'],
  };
  for (const [fault, [content, place]] of Object.entries(FAULTS)) {
    it(`is refused for ${fault}`, async () =>
      expect((await failsWith('USAGE', read(content))).message).to.include(place));
  }

  it('does not echo a secret key', async () => {
    const secret = base58.encode(new Uint8Array(64).fill(201));
    expect((await failsWith('USAGE', read(secret))).message).to.not.include(secret.slice(0, 20));
  });
});
