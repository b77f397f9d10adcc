import { expect } from 'chai';
import { bindConstants } from '../../scripts/bind-constants.js';

const MAP = '//# sourceMappingURL=module.js.map';

describe("the build's binding of constants", () => {
  const source = ['export const SIZE = 8;', 'export function twice() { return 2 * SIZE; }', MAP].join('\n');

  it('exports the same names and values', async () => {
    const { SIZE, twice, ...others } = await import(
      `data:text/javascript,${encodeURIComponent(bindConstants(source))}`
    );
    expect([SIZE, twice(), twice.name, others]).to.eql([8, 16, 'twice', {}]);
  });

  it('leaves each statement in the place that the source map gives', () => {
    const [, ...lines] = bindConstants(`import { a, b as c } from './other.js';\n${source}`).split('\n');
    expect([lines[0].indexOf('SIZE'), lines[1].indexOf('return'), lines.at(-1)]).to.eql([13, 26, MAP]);
  });

  it('refuses an exported variable, whose importers would miss its changes', () =>
    expect(() => bindConstants(`export let count = 0;\n${MAP}`)).to.throw('exported variable'));
});
