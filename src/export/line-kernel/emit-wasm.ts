// Build time only: writes the line kernel, which runs the steps of layout.ts for each row.
import { writeFileSync } from 'node:fs';
import { br, call, func, i32, if_, local, loop, Module, memory, select } from 'wasmati';
import { advance, copy, repeatWhile, writeCommonKey, writeData, writeFlag, writeKey, writeU64 } from './emit-cells.js';
import { CELL_KINDS, LINES, MEMORY_PAGES, ROW, ROW_SIZE, ROWS, STEP, STEP_SIZE, STEPS } from './layout.js';

const WRITERS = { key: writeKey, commonKey: writeCommonKey, u64: writeU64, flag: writeFlag, data: writeData };

/** Writes the lines of the rows before `end`, and returns where they end. */
const writeLines = func({ in: [i32], locals: [i32, i32, i32, i32], out: [i32] }, ([end], [row, step, from, to]) => {
  const ofStep = (field: keyof typeof STEP) => i32.load({ offset: STEP[field] }, step);
  const writeLine = () =>
    loop({}, (nextStep) => {
      copy(step, STEP.literal, to, STEP_SIZE - STEP.literal);
      local.set(to, i32.add(ofStep('literalLength'), to));
      local.get(row);
      i32.load({ offset: ROW.record }, row);
      ofStep('inRow');
      select();
      ofStep('offset');
      local.set(from, i32.add());
      for (const [kind, name] of CELL_KINDS.entries()) {
        if (name === 'end') continue;
        i32.eq(ofStep('kind'), kind);
        if_({}, () => {
          local.set(to, call(WRITERS[name], [from, to]));
          advance(step, STEP_SIZE);
          br(nextStep);
        });
      }
    });
  local.set(row, ROWS);
  local.set(to, LINES);
  repeatWhile(
    () => i32.lt_u(row, end),
    () => {
      local.set(step, STEPS);
      writeLine();
      advance(row, ROW_SIZE);
    },
  );
  local.get(to);
});

const kernel = Module({ exports: { writeLines, memory: memory({ min: MEMORY_PAGES, max: MEMORY_PAGES }) } });
writeFileSync(new URL('lines.wasm', import.meta.url), kernel.toBytes());
