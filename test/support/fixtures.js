import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const FIXTURES = join(ROOT, 'fixtures', 'solana');

/** Every case of every `expected.json` in the folders of `directory`: a new fixture needs no new code. */
export function casesIn(directory) {
  return readdirSync(directory).flatMap((folder) => {
    const inFolder = (name) => join(directory, folder, name);
    if (!existsSync(inFolder('expected.json'))) return [];
    const genesis = ['genesis.bin', 'genesis.tar.bz2'].map(inFolder).find(existsSync);
    return JSON.parse(readFileSync(inFolder('expected.json'), 'utf8'))
      .filter(({ files }) => files)
      .map((expected, index) => ({
        name: `${folder} #${index}`,
        folder,
        paths: expected.files.map(inFolder),
        genesis,
        expected,
      }));
  });
}

export const CASES = casesIn(FIXTURES);

/** A case of a fixture folder. A negative index counts from the last. */
export function fixture(folder, index = 0) {
  const found = CASES.filter((each) => each.folder === folder).at(index);
  if (!found) throw new Error(`no case ${index} in fixtures/solana/${folder}`);
  return found;
}
