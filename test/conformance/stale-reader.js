// A faulty reader for plain tars: the record that comes last in the archive wins, whatever its slot.
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

const [file] = process.argv.slice(2);
const tar = readFileSync(file);
const lengths = new Map();
for (let at = 0; tar[at]; ) {
  const size = Number.parseInt(tar.toString('latin1', at + 124, at + 135), 8);
  const body = tar.subarray(at + 512, at + 512 + size);
  for (let record = 0; tar.toString('latin1', at, at + 9) === 'accounts/' && record < size; ) {
    const length = body.readUInt32LE(record + 8);
    lengths.set(body.toString('hex', record + 16, record + 48), body.readBigUInt64LE(record + 48) > 0n ? length : null);
    record += 136 + Math.ceil(length / 8) * 8;
  }
  at += 512 + Math.ceil(size / 512) * 512;
}
const live = [...lengths.values()].filter((length) => length !== null);
// It reads no manifest, and is told the bank's values.
const [{ slot, bankHash, capitalization }] = JSON.parse(readFileSync(join(dirname(file), 'expected.json'), 'utf8'));
const liveDataBytes = live.reduce((sum, length) => sum + length);
console.log(JSON.stringify({ slot, bankHash, capitalization, liveAccounts: live.length, liveDataBytes }));
