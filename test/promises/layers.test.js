import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { expect } from 'chai';
import { ROOT } from '../support/fixtures.js';

/** From the bottom up, as docs/architecture.md has them. */
const LAYERS = [
  'errors',
  'registry',
  'binary',
  'runtime',
  'records',
  'hashing',
  'archive',
  'codecs',
  'bank',
  'state',
  'releases',
  'operations',
  'miden',
  'index',
  'cli',
];
const UNDER_MIDEN = ['errors', 'registry', 'binary', 'runtime', 'miden'];

const layerOf = (path) => path.split(sep)[0].replace(/\.[jt]s$/, '');

describe('the layers', () => {
  const sources = readdirSync(join(ROOT, 'src'), { recursive: true }).filter((path) => path.endsWith('.ts'));
  const imports = sources.flatMap((from) => {
    const found = readFileSync(join(ROOT, 'src', from), 'utf8').matchAll(/(?:from |import\()'(\.[^']+)'/g);
    return Array.from(found, ([, path]) => ({ from, to: join(dirname(from), path) }));
  });

  it('import only downwards', () => {
    expect(sources.map(layerOf).filter((layer) => !LAYERS.includes(layer))).to.deep.equal([]);
    expect(imports.filter(({ from, to }) => LAYERS.indexOf(layerOf(to)) > LAYERS.indexOf(layerOf(from)))).to.deep.equal(
      [],
    );
  });

  it('keep Miden and Solana apart', () => {
    const crosses = ({ from, to }) =>
      layerOf(from) === 'miden'
        ? !UNDER_MIDEN.includes(layerOf(to))
        : layerOf(to) === 'miden' && layerOf(from) !== 'cli';
    expect(imports.filter(crosses)).to.deep.equal([]);
  });
});
