import { isOnCurve } from '../../bank/curve.js';
import { KEY_SIZE } from '../../records/layout.js';
import type { Task } from '../../runtime/task.js';

/** Gives a 1 for each key that is off the curve. This is half the cost of a row, so the workers do it. */
export const offCurveTask: Task<Uint8Array, Uint8Array> = {
  module: import.meta.url,
  name: 'offCurveTask',
  run: (keys) =>
    new Uint8Array(keys.length / KEY_SIZE).map(
      (_, row) => +!isOnCurve(keys.subarray(row * KEY_SIZE, (row + 1) * KEY_SIZE)),
    ),
};
