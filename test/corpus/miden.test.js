import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { decode, mastDigests, poseidon2, wordToHex } from '../../dist/miden/index.js';
import { checkFile, expectValues, testFolder } from '../miden/ground-truth.js';
import { ROOT } from '../support/fixtures.js';

const CORPUS = join(ROOT, '..', 'shared', 'corpus', 'miden');
const bytesOf = (name) => readFileSync(join(CORPUS, name));

for (const version of ['0.10', '0.12', '0.13'])
  describe(`miden corpus: ${version}`, () => testFolder(join(CORPUS, version)));

describe('miden corpus: public files', () => {
  const { files, poseidon2Model } = JSON.parse(bytesOf('public/expected.json'));

  for (const [file, { sdk, model, confirmed, ...rest }] of Object.entries(files)) {
    it(file, () => {
      const protocol = file.slice(0, 4);
      const bytes = bytesOf(`public/${file}`);
      if (protocol === '0.15') {
        checkFile(join(CORPUS, 'public'), protocol, { file, size: rest.size, sha256: rest.sha256 });
        return;
      }
      const { report, values } = checkFile(join(CORPUS, 'public'), protocol, { file, ...rest });
      const { value } = decode(bytes);
      const { forest } = value.details?.script ?? (value.account ?? value).code;
      const mastDigestsRecomputed = mastDigests(protocol, forest).filter(Boolean).length;
      expectValues(
        { ...report, mastDigestsRecomputed },
        { ...values, ...sdk, ...model, ...(confirmed && { id: confirmed.id }) },
      );
    });
  }

  it('Poseidon2', () => {
    const { permutationOf0to11, hashElements, emptyRootHeight64 } = poseidon2Model;
    expect(poseidon2.permute([...Array(12).keys()].map(BigInt)).map(String)).to.deep.equal(permutationOf0to11);
    for (const { input, digest } of hashElements)
      expect(wordToHex(poseidon2.hashElements(input.map(BigInt)))).to.equal(digest);
    expect(wordToHex(poseidon2.emptyRoot(64))).to.equal(emptyRootHeight64);
  });
});

describe('miden corpus: the dispatcher', () => {
  it('reports every protocol that fits each file', () => {
    for (const [file, { parsesStrictlyAs }] of Object.entries(JSON.parse(bytesOf('cross-version.json')))) {
      if (parsesStrictlyAs.length === 0) continue;
      // The list was made for the protocols up to 0.14. A file with only a note's id kept its layout for two more.
      const later = file.endsWith('.id.mno') ? ['0.15', '0.16'] : [];
      expect(decode(bytesOf(file)).protocols, file).to.deep.equal([...parsesStrictlyAs, ...later]);
    }
  });
});
