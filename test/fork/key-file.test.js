import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import fc from 'fast-check';
import { toBase58 } from '../../dist/index.js';
import { readKeyFile } from '../../dist/query/key-file.js';
import { KeyTable } from '../../dist/records/key-table.js';
import { fixture, ROOT } from '../support/fixtures.js';
import { cli, failsWith, tempDir } from '../support/run.js';

const A = '16FMCmgLzCNNz6eTwGanbyN2ZxvTBSLuQ6DZhgeMshg';
const B = 'PpjQW1DD4YYBfe7eYCKmQrDxC4eWCRa8pe7tANDarzK';
const C = 'SAdVFw3RZvzbo6DvySbSdBnHN4gkzSTH9dSxesyKKPj';
const D = 'SVn36yVApPLYsa8koK3qUcy14zXDnqkNYWyUh1f4oK1';

describe('the keys of a key file', () => {
  const file = join(tempDir(), 'keys');

  async function read(content) {
    writeFileSync(file, content);
    const [table, warnings] = [new KeyTable(), []];
    await readKeyFile(file, table, { warn: (warning) => warnings.push(warning) });
    return { keys: Array.from({ length: table.size }, (_, index) => toBase58(table.key(index))), warnings };
  }

  for (const [name, keys] of Object.entries({
    'keys-hash-cell.csv': [A, B, C, D],
    'keys-inch-marks.csv': [A, B, C, D],
    'keys-cp1252.csv': [A, B, C, D],
    'keys-long-header.csv': [A],
    'keys-markdown.md': [A],
    'keys-wallet-address.csv': [A, B],
  })) {
    it(`are all read from ${name}`, async () => {
      expect(await read(readFileSync(join(ROOT, 'fixtures', 'key-files', name)))).to.deep.equal({ keys, warnings: [] });
    });
  }

  for (const [form, content] of Object.entries({
    'error cells in a table without a header': `#REF!,${A}\n#N/A,${B}\n`,
    'a first cell with a # in a table of tabs': `name\tpubkey\n#general\t${A}\n"# 2"\t${B}\n`,
    'a header that begins with #': `# of lots;owner;pubkey\n1;${C};${A}\n2;${D};${B}\n`,
    'a comment under the header that names a column': `owner,pubkey\n# pubkey, sorted\n${C},${A}\n${D},${B}\n`,
    'a NUL in a cell': `name,pubkey\nx\0,${A}\ny,${B}\n`,
    'one inch mark': `note,pubkey\n5" box,${A}\n"big" box,${B}\n`,
    'a cell of two lines before the key': `note,pubkey\n"first\n# second",${A}\n"""",${B}\n`,
    'quoted cells after a space': `note, owner, pubkey\n"a, b", "${C}", "${A}"\n"c", "${D}", "${B}"\n`,
    'empty cells between tabs': `a\tb\towner\tpubkey\n\t\t${C}\t${A}\n1\t\t\t${B}\n`,
    'Shift JIS': Buffer.from(`name,pubkey\n\x83\x5c\x83\x89,${A}\n\x8e\x52,${B}\n`, 'latin1'),
    'a long word in the title': `associatedTokenAccountAddress\n${A}\n${B}\n`,
    'two columns of keys, one called Wallet Address': `Mint,Wallet Address\n${C},${A}\n${D},${B}\n`,
    'labels under Account, and keys under an unknown name': `Account,Holder\nTreasury,${A}\nOps,${B}\n`,
    'a Markdown page': `# Keys\n\n| Owner | Address |\n|:--|--:|\n| ${C} | \`${A}\` |\n| ${D} | [${B}](x) |\n`,
    'a list with bullets and notes': `- ${A} (treasury)\n2. ${B} # old, unused\n`,
    'aligned columns': `Owner  Public Key\n-----  ------\n${C}  ${A}\n${D}  ${B}\n`,
    'two files that were joined': `name,pubkey\nx,${A}\nname,pubkey\ny,${B}\n`,
    'rows with a u64 and no header': `${A},18446744073709551615\n${B},18446744073709551615\n`,
    'objects printed one after another': [A, B].map((key) => JSON.stringify({ wallet: 'x', key }, null, 2)).join('\n'),
  })) {
    it(`are read from ${form}`, async () => expect(await read(content)).to.deep.equal({ keys: [A, B], warnings: [] }));
  }

  for (const [fault, [content, cause]] of Object.entries({
    'a cut key between good ones on a line': [`${A}, ${B.slice(0, 9)}, ${C}`, /line 1 .*PpjQW1DD4" is not a pubkey/],
    'a cut key between good ones and spaces': [`${A} ${B.slice(0, 9)} ${C}`, /line 1 .*PpjQW1DD4" is not a pubkey/],
    'a cut key right under the header': [`pubkey\n${A.slice(0, 9)}\n${B}\n`, /line 2 /],
    'a cut key in the first row of a table': [`name,pubkey\nx,${A.slice(0, 9)}\ny,${B}\n`, /line 2 /],
    'an empty key beside another key': [`pubkey,owner\n,${C}\n`, /line 2 /],
    'two stray quotes around rows': [`pubkey,note\n${A},"5 inch\n${B},x\n${C},7"\n`, /line 2 .*closes on line 4/],
    'ditto marks': [`pubkey,note\n${A},"\n${B},"\n`, /line 2 .*closes on line 3/],
    'quotes in two comments': [`${A}\n# a,"b\n${B}\n# c"\n`, /line 2 .*closes on line 4/],
    'a line that may be a comment or a row': [`name,pubkey\nx,${A}\n# 2 treasury,${B}\n`, /line 3 .*comment or a row/],
    'such a line at the top': [`# 1,${A}\nx,${B}\n`, /line 1 .*comment or a row/],
    'a comma that shifts the columns': [`name,owner,pubkey\nDoe, J,${C},${A}\n`, /line 2 .*4 cells/],
    'two columns of keys with unknown names': [`mint,owner\n${A},${B}\n`, /line 2 .*several keys/],
    'a bad line among JSON lines': [`{"pubkey":"${A}"}\n{"owner":"${B}"}\n`, /line 2 .*no field "pubkey"/],
    'a workbook': [Buffer.from('PK\x03\x04\x14\0\0\0\x08\0'), /save it as CSV/],
  })) {
    it(`are refused for ${fault}`, async () =>
      expect((await failsWith('USAGE', read(content))).message).to.match(cause));
  }

  it('are skipped in comments, with a warning that names the lines', async () => {
    expect(await read(`#${C}\n${A}\n// ${D}\n${B}\n`)).to.deep.equal({
      keys: [A, B],
      warnings: ['keys in comments were not read: lines 1, 3 of the key file'],
    });
  });

  it('never vanish without a word, whatever the other cells hold', async () => {
    const cell = fc.string({
      unit: fc.constantFrom('#', '"', '"', ' ', '/', 'x', '5', ';', '|', '`', '['),
      maxLength: 4,
    });
    const rows = fc.array(fc.tuple(cell, cell), { minLength: 4, maxLength: 4 });
    const property = fc.asyncProperty(
      rows,
      fc.constantFrom(',', '\t', ';'),
      fc.boolean(),
      async (cells, gap, named) => {
        const lines = [A, B, C, D].map((key, row) => [cells[row][0], key, cells[row][1]].join(gap));
        const content = [...(named ? [['name', 'pubkey', 'note'].join(gap)] : []), ...lines].join('\n');
        const result = await read(content).catch((error) => expect(error.code).to.equal('USAGE') && undefined);
        if (result?.warnings.length === 0) expect(result.keys).to.deep.equal([A, B, C, D]);
      },
    );
    await fc.assert(property, { numRuns: 300 });
  });

  it('are read from standard input', async () => {
    const args = ['accounts', ...fixture('1.2-plain').paths, '--pubkeys-from', '-', '--json'];
    expect((await cli(args, { input: `${A}\r\n${B}\r\n` })).json().notFound).to.deep.equal([A, B]);
  });
});
