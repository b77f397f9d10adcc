import { badTar, decimal, sizeAt } from './header.js';
import type { TarInput } from './input.js';

/** Where an entry's stored bytes lie in the file that it stands for. */
export interface SparseMap {
  sparse: false | 'gnu' | 'pax';
  size: number;
  /** The list holds an offset and a length for each run. The bytes between the runs are zeros. */
  runs: number[];
}

/** This is enough for a storage of 16 GiB in which every other page is a hole. */
const MOST_RUNS = 2 ** 21;

function checkRunCount(count: number): void {
  if (count > MOST_RUNS) throw badTar('a sparse map is too long', { expected: `at most ${MOST_RUNS} runs` });
}

/** Reads the map in the header of an `S` entry, and the extension blocks behind it. */
export async function readGnuSparseMap(header: Uint8Array, input: TarInput): Promise<SparseMap> {
  const size = sizeAt(header, 483);
  const runs: number[] = [];
  const addRuns = (block: Uint8Array, start: number, end: number): boolean => {
    for (let at = start; at < end && block[at] !== 0; at += 24) runs.push(sizeAt(block, at), sizeAt(block, at + 12));
    checkRunCount(runs.length / 2);
    return block[end] !== 0;
  };
  let extended = addRuns(header, 386, 482);
  while (extended) extended = addRuns(await input.read(), 0, 504);
  return { sparse: 'gnu', size, runs };
}

/** The layout in any of GNU tar's three PAX forms, or undefined if the records describe none. */
export async function readPaxSparseMap(records: [string, string][], input: TarInput): Promise<SparseMap | undefined> {
  const fields = new Map(records);
  const field = (key: string) => fields.get(`GNU.sparse.${key}`);
  if (!records.some(([key]) => key.startsWith('GNU.sparse.'))) return undefined;
  const size = decimal(field('realsize') ?? field('size'));
  if (field('major') === '1') return { sparse: 'pax', size, runs: await readMapInBody(input) };
  if ((field('major') ?? '0') !== '0') throw badTar('a sparse entry is in an unknown form');
  const pairs = records.filter(([key]) => key === 'GNU.sparse.offset' || key === 'GNU.sparse.numbytes');
  const numbers = field('map')?.split(',') ?? pairs.map(([, value]) => value);
  return { sparse: 'pax', size, runs: numbers.map(decimal) };
}

/** Reads form 1.0, which has the count of runs and then the runs, one number to a line, padded to a whole block. */
async function readMapInBody(input: TarInput): Promise<number[]> {
  const numbers: number[] = [];
  let line = '';
  for (;;) {
    for (const byte of await input.read()) {
      if (byte !== 0x0a && line.length <= 20) {
        line += String.fromCharCode(byte);
        continue;
      }
      numbers.push(decimal(byte === 0x0a ? line : undefined));
      line = '';
      checkRunCount(numbers[0]);
      if (numbers.length > 2 * numbers[0]) return numbers.slice(1);
    }
  }
}

/** The runs must rise, stay inside the file and account for every stored byte. */
export function checkSparseMap({ size, runs }: SparseMap, stored: number): void {
  let end = 0;
  let sum = 0;
  for (let at = 0; at < runs.length; at += 2) {
    if (runs[at] < end) throw badTar('the runs of a sparse entry overlap or are out of order');
    end = runs[at] + runs[at + 1];
    sum += runs[at + 1];
  }
  if (runs.length % 2 !== 0 || end > size) throw badTar('a run of a sparse entry does not end inside the file');
  if (sum !== stored) {
    throw badTar('a sparse map does not fit its entry', { expected: `${stored} bytes`, found: `${sum}` });
  }
}
