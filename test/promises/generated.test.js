import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect } from 'chai';
import { ERROR_CODES } from '../../dist/errors.js';
import * as api from '../../dist/index.js';
import { DEFAULT_LIMITS } from '../../dist/runtime/limits.js';
import { generatedFiles } from '../../scripts/generate.js';
import { ROOT } from '../support/fixtures.js';

const doc = (name) => readFileSync(join(ROOT, 'docs', name), 'utf8');

describe('files that follow from the code', () => {
  const files = generatedFiles();

  for (const [path, text] of files) {
    it(`${basename(path)} is up to date (npm run generate)`, () => expect(readFileSync(path, 'utf8')).to.equal(text));
  }

  it('has no schema that nothing generates', () => {
    expect(readdirSync(join(ROOT, 'schemas')).filter((name) => !files.has(join(ROOT, 'schemas', name)))).to.deep.equal(
      [],
    );
  });

  it('documents every export, error code and limit', () => {
    const missingFrom = (name, words) => words.filter((word) => !new RegExp(`\`${word}\\b`).test(doc(name)));
    expect(missingFrom('library.md', Object.keys(api))).to.deep.equal([]);
    expect(missingFrom('errors.md', Object.keys(ERROR_CODES))).to.deep.equal([]);
    expect(missingFrom('limits.md', Object.keys(DEFAULT_LIMITS))).to.deep.equal([]);
  });
});
