// Build time only: the part of `Messages.write` that is too slow in JavaScript, which copies four bytes at a time.
import { br_if, func, i32, if_, local, loop } from 'wasmati';
import { DATA_LENGTH, EXECUTABLE, HEADER_SIZE, KEY_SIZE, OWNER, PUBKEY } from '../../records/layout.js';
import { constant, load, store } from './emit-vectors.js';
import { BLOCK_SIZE, VECTOR_SIZE } from './layout.js';

/** Writes the data and the tail of a record's message at `to`, and a block of zeros after them. */
export const writeBody = func(
  { in: [i32, i32, i32], locals: [i32, i32], out: [] },
  ([record, to, withOwner], [from, tail]) => {
    const appendKey = (field: number) => {
      for (const part of [0, VECTOR_SIZE]) store(part, () => load(field + part, record), to);
      local.set(to, i32.add(to, KEY_SIZE));
    };

    local.set(from, record);
    local.set(tail, i32.add(i32.load({ offset: DATA_LENGTH }, record), to));
    // This copies up to a vector too much, which the tail then covers.
    loop({}, (again) => {
      store(0, () => load(HEADER_SIZE, from), to);
      local.set(from, i32.add(from, VECTOR_SIZE));
      i32.lt_u(local.tee(to, i32.add(to, VECTOR_SIZE)), tail);
      br_if(again);
    });

    i32.store8({}, local.get(tail), i32.load8_u({ offset: EXECUTABLE }, record));
    local.set(to, i32.add(tail, 1));
    local.get(withOwner);
    if_({}, () => appendKey(OWNER));
    appendKey(PUBKEY);
    for (let part = 0; part < BLOCK_SIZE; part += VECTOR_SIZE) store(part, () => constant(0), to);
  },
);
