// The kernel in plain JavaScript, one job at a time. No BLAKE3 library lets a caller resume from a chaining value.
import { viewOf } from '../../binary/bytes.js';
import { dataLengthAt, EXECUTABLE, HEADER_SIZE, KEY_SIZE, OWNER, PUBKEY } from '../../records/layout.js';
import type { Kernel } from './kernel.js';
import {
  BLOCK_SIZE,
  CHUNK_START,
  IV,
  JOB,
  MEMORY_SIZE,
  MIXES,
  OUTPUT_BLOCKS,
  ROW_SIZE,
  SCHEDULES,
  SUMS,
} from './layout.js';

const rotateRight = (word: number, bits: number): number => (word >>> bits) | (word << (32 - bits));

function runRounds(state: Int32Array, memory: DataView, block: number): void {
  for (const schedule of SCHEDULES) {
    for (let mix = 0; mix < MIXES.length; mix++) {
      const words = MIXES[mix];
      let a = state[words[0]];
      let b = state[words[1]];
      let c = state[words[2]];
      let d = state[words[3]];
      for (let half = 0; half < 2; half++) {
        a = (a + b + memory.getInt32(block + 4 * schedule[2 * mix + half], true)) | 0;
        d = rotateRight(d ^ a, half === 0 ? 16 : 8);
        c = (c + d) | 0;
        b = rotateRight(b ^ c, half === 0 ? 12 : 7);
      }
      state[words[0]] = a;
      state[words[1]] = b;
      state[words[2]] = c;
      state[words[3]] = d;
    }
  }
}

export function plainKernel(): Kernel {
  const memory = new Uint8Array(MEMORY_SIZE);
  const view = viewOf(memory);
  const chain = new Int32Array(8);
  const state = new Int32Array(16);
  const field = (job: number, name: keyof typeof JOB) => view.getInt32(job + 4 * JOB[name], true);

  function compress(job: number, block: number, counter = field(job, 'counterLow')): void {
    const isLast = block === field(job, 'lastBlock');
    const flags = isLast ? field(job, 'lastFlags') : block === field(job, 'firstBlock') ? CHUNK_START : 0;
    state.set(chain);
    state.set(IV.slice(0, 4), 8);
    state.set([counter, field(job, 'counterHigh'), isLast ? field(job, 'lastLength') : BLOCK_SIZE, flags], 12);
    runRounds(state, view, block);
    for (let word = 0; word < 8; word++) {
      state[word] ^= state[word + 8];
      state[word + 8] ^= chain[word];
    }
  }

  function chainUpTo(job: number, end: number): void {
    chain.set(IV);
    for (let block = field(job, 'firstBlock'); block < end; block += BLOCK_SIZE) {
      compress(job, block);
      chain.set(state.subarray(0, 8));
    }
    for (let word = 0; word < 8; word++) view.setInt32(field(job, 'output') + 4 * word, chain[word], true);
  }

  function addOutput(job: number): void {
    for (let word = 0; word < 8; word++) chain[word] = view.getInt32(field(job, 'output') + 4 * word, true);
    for (let counter = 0, at = SUMS; counter < OUTPUT_BLOCKS; counter++) {
      compress(job, field(job, 'lastBlock'), counter);
      for (let word = 0; word < 16; word++, at += ROW_SIZE) {
        view.setUint16(at, view.getUint16(at, true) + state[word], true);
        view.setUint16(at + 2, view.getUint16(at + 2, true) + (state[word] >>> 16), true);
      }
    }
  }

  const forEachJob = (run: (job: number) => void) => (queue: number, count: number) => {
    for (let index = 0; index < count; index++) run(view.getInt32(queue + 4 * index, true));
  };

  return {
    memory,
    hash: forEachJob((job) => chainUpTo(job, field(job, 'lastBlock') + BLOCK_SIZE)),
    expand: forEachJob((job) => {
      chainUpTo(job, field(job, 'lastBlock'));
      addOutput(job);
    }),
    resume: forEachJob(addOutput),
    writeBody(record, to, withOwner) {
      let end = to;
      const append = (offset: number, length: number) => {
        memory.copyWithin(end, record + offset, record + offset + length);
        end += length;
      };
      append(HEADER_SIZE, dataLengthAt(view, record));
      append(EXECUTABLE, 1);
      if (withOwner) append(OWNER, KEY_SIZE);
      append(PUBKEY, KEY_SIZE);
      memory.fill(0, end, end + BLOCK_SIZE);
    },
  };
}
