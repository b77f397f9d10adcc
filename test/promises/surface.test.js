import { readFileSync, writeFileSync } from 'node:fs';
import { expect } from 'chai';
import { surface } from './surface.js';

const PINNED = new URL('surface.txt', import.meta.url);

describe('the public surface', () => {
  const read = () => readFileSync(PINNED, 'utf8').split('\n').filter(Boolean);
  let current;

  before(async () => {
    current = await surface();
    // This only ever adds: a line that has been released stays for good.
    if (process.env.SNAPCODEC_UPDATE_PINS)
      writeFileSync(PINNED, `${[...new Set([...read(), ...current])].sort().join('\n')}\n`);
  });

  it('keeps every export, option, flag, error code and JSON key that has been released', () => {
    expect(read().filter((line) => !current.includes(line))).to.deep.equal([]);
  });

  it('has gained nothing by accident (SNAPCODEC_UPDATE_PINS=1 pins what is meant)', () => {
    const pinned = read();
    expect(current.filter((line) => !pinned.includes(line))).to.deep.equal([]);
  });
});
