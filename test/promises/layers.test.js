import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { expect } from 'chai';
import { ROOT } from '../support/fixtures.js';

/** The layers from the bottom up, as docs/architecture.md has them. */
const LAYERS = [
  'errors',
  'registry',
  'binary',
  'text',
  'runtime',
  'records',
  'schema',
  'sort',
  'hashing',
  'archive',
  'codecs',
  'bank',
  'decoders',
  'releases',
  'store',
  'snapshot',
  'checks',
  'query',
  'export',
  'compare',
  'rewrite',
  'builder',
  'store-writer',
  'rpc',
  'operations',
  'miden',
  'index',
  'cli',
];
const UNDER_MIDEN = ['errors', 'registry', 'binary', 'runtime', 'miden'];

const layerOf = (path) => path.split(sep)[0].replace(/\.ts$/, '');
const operationOf = (path) => (layerOf(path) === 'operations' ? path.split(sep)[1] : undefined);

/** Returns the files of one import circle, or undefined. Imports of types and lazy imports count too. */
function findCircle(imports) {
  const cleared = new Set();
  const visit = (file, trail) => {
    if (trail.includes(file)) return trail.slice(trail.indexOf(file));
    if (cleared.has(file)) return undefined;
    for (const { to } of imports.filter(({ from }) => from === file)) {
      const circle = visit(to, [...trail, file]);
      if (circle) return circle;
    }
    cleared.add(file);
  };
  return imports.map(({ from }) => visit(from, [])).find(Boolean);
}

describe('the layers', () => {
  const sources = readdirSync(join(ROOT, 'src'), { recursive: true }).filter((path) => path.endsWith('.ts'));
  const imports = sources.flatMap((from) => {
    const found = readFileSync(join(ROOT, 'src', from), 'utf8').matchAll(/(?:from |import\()'(\.[^']+)\.js'/g);
    return Array.from(found, ([, path]) => ({ from, to: join(dirname(from), `${path}.ts`) }));
  });

  it('import only downwards', () => {
    expect(sources.map(layerOf).filter((layer) => !LAYERS.includes(layer))).to.deep.equal([]);
    expect(imports.filter(({ from, to }) => LAYERS.indexOf(layerOf(to)) > LAYERS.indexOf(layerOf(from)))).to.deep.equal(
      [],
    );
  });

  it('keep each operation from importing another', () => {
    const crosses = ({ from, to }) => operationOf(from) && operationOf(to) && operationOf(from) !== operationOf(to);
    expect(imports.filter(crosses)).to.deep.equal([]);
  });

  it('have no import circle', () => {
    expect(findCircle(imports)).to.equal(undefined);
    const [{ from, to }] = imports;
    expect(findCircle([...imports, { from: to, to: from }])).to.include.members([from, to]);
  });

  it('keep Miden and Solana apart', () => {
    const crosses = ({ from, to }) =>
      layerOf(from) === 'miden'
        ? !UNDER_MIDEN.includes(layerOf(to))
        : layerOf(to) === 'miden' && layerOf(from) !== 'cli';
    expect(imports.filter(crosses)).to.deep.equal([]);
  });
});
