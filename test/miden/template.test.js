import { expect } from 'chai';
import { inspect, parseTemplate } from '../../dist/miden/index.js';
import { failsWith } from '../support/run.js';
import { bytesOf, objectOf } from './support.js';

const textOf = (protocol, name = 'shop.toml') => Buffer.from(bytesOf(`crates/${protocol}/${name}`)).toString();
const match = (object, source, options) => inspect(object, { template: parseTemplate(source), ...options }).template;
const shop = (protocol) => objectOf(`crates/${protocol}/shop.account`);
const valuesOf = ({ value }) => value.fields.map((field) => field.value);

describe('miden: templates', () => {
  it('reads the older spellings: targets, tokensymbol and {{placeholders}}', () => {
    const older = textOf('0.11')
      .replace('supported-types', 'targets')
      .replace('token_symbol', 'tokensymbol')
      .replace('{ type = "felt", name = "max_supply" }', '"{{token.max_supply}}"')
      .replace('type = "auth::rpo_falcon512::pub_key"', 'value = "{{owner}}"')
      .replace(/values = \[\n {2}\{ key[\s\S]*?\n\]/, 'values = "{{prices}}"');
    const { slots, mismatches } = match(shop('0.11'), older);
    expect(mismatches).to.deep.equal([]);
    expect(valuesOf(slots[0])).to.deep.equal(['1000000', 'SHOP', '8', '0']);
    expect(slots[0].value.fields[0].name).to.equal('token.max_supply');
    expect(slots[2].entries).to.have.length(2);
  });

  for (const [protocol, symbol] of [
    ['0.11', 'SHOP'],
    ['0.13', 'SHOP'],
    ['0.14', 'SHOPKEEPERS'],
  ]) {
    it(`names and types the slots of the account that ${protocol} built from one`, () => {
      const { slots, mismatches } = match(shop(protocol), textOf(protocol));
      expect(mismatches).to.deep.equal([]);
      expect(valuesOf(slots[0])).to.deep.equal(['1000000', symbol, '8', '0']);
      expect(slots[0].value.fields[2]).to.deep.equal({ name: 'decimals', type: 'u8', value: '8' });
      expect(slots.filter(({ value }) => value).flatMap(valuesOf)).to.include('300');
      expect(slots.find(({ entries }) => entries).entries).to.have.length(2);
      expect(match(shop(protocol), textOf(protocol, 'shop-rewritten.toml')).mismatches).to.deep.equal([]);
    });

    it(`reads one of ${protocol} however it was saved`, () => {
      const text = textOf(protocol);
      const windows = `\ufeff${text.replaceAll('\n', '\r\n')}`;
      const utf16 = (source) => Buffer.from(source, 'utf16le');
      for (const saved of [windows, Buffer.from(windows), utf16(windows), utf16(windows).swap16(), utf16(text)]) {
        expect(parseTemplate(saved)).to.deep.equal(parseTemplate(text));
      }
    });
  }

  it('reports each kind of mismatch', () => {
    const cases = [
      ['0.14', '"u16"', '"u8"', /^slot shop::fee: felt 0 is 300, which is not a u8$/],
      ['0.13', '"u16"', '"u8"', /^slot shop::fee: felt 3 is 300, which is not a u8$/],
      ['0.14', 'shop::fee', 'shop::tax', /^slot shop::tax: the account has no such slot$/],
      ['0.14', '{ key = "word", value = "u32" }', '"word"', /it is a map, and the template has a value/],
      ['0.14', 'value = "u32"', 'value = "u16"', /value of 0x1230\w+: felt 0 is 70000/],
      ['0.14', '{ type = "u8", name = "decimals" }', '{ type = "void" }', /felt 2 is 8, which is not 0/],
      ['0.11', '"SHOP"', '"SHIP"', /^slot 0 \(token\): felt 1 is SHOP, and the template starts it at SHIP$/],
      ['0.11', '"0x123"', '"0x124"', /the key 0x1240\w+ is missing/],
    ];
    for (const [protocol, from, to, mismatch] of cases) {
      const report = inspect(shop(protocol), { template: parseTemplate(textOf(protocol).replace(from, to)) });
      expect(report.ok).to.equal(false);
      expect(report.template.mismatches).to.have.length(1);
      expect(report.template.mismatches[0]).to.match(mismatch);
    }
  });

  it('lets a used account differ from the values that it started with', () => {
    const used = { ...shop('0.11'), value: { ...shop('0.11').value, nonce: 1n } };
    expect(match(used, textOf('0.11').replace('"SHOP"', '"SHIP"')).mismatches).to.deep.equal([]);
  });

  it("finds a component's slots behind those of others, and asks if they could be in two places", async () => {
    const faucet = objectOf('sdk/0.10/faucet.account');
    const oneSlot = (entry) => `name = "Faucet"\n[[storage]]\nname = "metadata"\nslot = 0\n${entry}`;
    const fields =
      '[{ name = "supply" }, { name = "decimals", type = "u8" }, { name = "symbol", type = "token_symbol" }, "0"]';
    const { slots, mismatches } = match(faucet, oneSlot(`value = ${fields}`));
    expect({ index: slots[0].index, mismatches }).to.deep.equal({ index: 2, mismatches: [] });
    expect((await failsWith('USAGE', () => match(faucet, oneSlot('type = "word"')))).message).to.contain(
      '--first-slot',
    );
    expect(match(faucet, oneSlot('type = "word"'), { firstSlot: 1 }).slots[0].index).to.equal(1);
  });

  it('says what is wrong with a template, and where', async () => {
    const cases = [
      ['0.14', 'name = "Shop"', 'name = Shop', /not TOML at line 1, column 8/],
      ['0.14', '"u16"', '"u17"', /unknown type "u17".*storage\.slots\[2\]\.type/],
      ['0.14', '"u8"', '"i8"', /unknown type "i8".*slots\[0\]\.type\[2\]\.type/],
      ['0.14', 'shop::fee', 'shop::owner', /two slots have one name/],
      ['0.14', '  { type = "void" },\n', '', /four felts/],
      ['0.11', 'slot = 1', 'slot = 7', /no gap/],
      ['0.11', '"SHOP"', '"shop"', /"shop" is not a token_symbol.*storage\[0\]\.value\[1\]/],
      ['0.11', '[3, 4]', '[3]', /a word for each/],
      ['0.11', /\[\[storage\]\]/g, '[[storages]]', /storages/],
    ];
    for (const [protocol, from, to, cause] of cases) {
      expect((await failsWith('USAGE', () => parseTemplate(textOf(protocol).replace(from, to)))).message).to.match(
        cause,
      );
    }
    await failsWith('USAGE', () => match(shop('0.14'), textOf('0.11')));
    await failsWith('USAGE', () => match(shop('0.11'), textOf('0.14')));
    await failsWith('USAGE', () => parseTemplate(bytesOf('sdk/0.13/wallet.mac')));
  });
});
