// Targets that go wrong on purpose, for the test of the fuzzer itself.
import { SnapcodecError } from '../../dist/index.js';

const target = (name, run) => ({ name, seeds: () => [Uint8Array.of(1, 2, 3, 4)], run });

export const targets = [
  target('refuses', () => Promise.reject(new SnapcodecError('BAD_TAR', 'as it should'))),
  target('bare error', (bytes) => bytes.missing.field),
  target('internal error', () => Promise.reject(new SnapcodecError('INTERNAL', 'oops'))),
  target('stray rejection', () => new Promise(() => Promise.reject(new Error('stray')))),
  target('blocked thread', () => {
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
  }),
];
