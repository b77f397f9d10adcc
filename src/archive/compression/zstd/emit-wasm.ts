// The build runs this module. It writes libzstd.wasm, which the package zstddec holds only as base64 in its script, and
// the licence that must ship with it.

import { readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { INITIAL_PAGES, MOST_PAGES } from './decoder.js';

const NEEDED = ['memory', 'malloc', 'ZSTD_createDCtx', 'ZSTD_decompressStream'];

const [IMPORTS, MEMORIES, DATA, DATA_COUNT] = [2, 5, 11, 12];

function leb128(value: number): number[] {
  return value < 0x80 ? [value] : [(value & 0x7f) | 0x80, ...leb128(value >>> 7)];
}

function* sectionsOf(code: Buffer): Generator<{ id: number; body: Buffer }> {
  for (let at = 8; at < code.length; ) {
    const id = code[at++];
    let size = 0;
    for (let shift = 0, byte = 0x80; byte & 0x80; shift += 7) {
      byte = code[at++];
      size |= (byte & 0x7f) << shift;
    }
    yield { id, body: code.subarray(at, at + size) };
    at += size;
  }
}

/**
 * Makes the module import a shared memory, and takes out the data with which it would overwrite that memory. A decoder
 * is then nothing but its memory: any thread can go on with it, and every thread can read what it has unpacked.
 */
function withSharedMemory(code: Buffer): Buffer {
  const name = (text: string) => [text.length, ...Buffer.from(text)];
  const memoryImport = [...name('env'), ...name('memory'), 2, 3, ...leb128(INITIAL_PAGES), ...leb128(MOST_PAGES)];
  const kept = [...sectionsOf(code)].filter(({ id }) => ![MEMORIES, DATA, DATA_COUNT].includes(id));
  const sections = kept.flatMap(({ id, body }) => {
    const content = id === IMPORTS ? Buffer.from([body[0] + 1, ...body.subarray(1), ...memoryImport]) : body;
    return [Buffer.from([id, ...leb128(content.length)]), content];
  });
  return Buffer.concat([code.subarray(0, 8), ...sections]);
}

/** Returns the start of a fresh instance's memory, as far as it is not zero. */
function initialMemory(code: Buffer): Uint8Array {
  const imports = { env: { emscripten_notify_memory_growth() {} } };
  const { memory } = new WebAssembly.Instance(new WebAssembly.Module(new Uint8Array(code)), imports).exports;
  const bytes = new Uint8Array((memory as WebAssembly.Memory).buffer);
  return bytes.subarray(0, bytes.findLastIndex(Boolean) + 1);
}

const script = createRequire(import.meta.url).resolve('zstddec/stream');
// Every WebAssembly module begins with "\0asm", which is "AGFzbQ" in base64.
const code = Buffer.from(/"(AGFzbQ[^"]+)"/.exec(readFileSync(script, 'latin1'))?.[1] ?? '', 'base64');
const names = WebAssembly.Module.exports(new WebAssembly.Module(code)).map(({ name }) => name);
const missing = NEEDED.filter((name) => !names.includes(name));
if (missing.length > 0) throw new Error(`the libzstd in zstddec does not export ${missing.join(', ')}`);

const licence = readFileSync(join(dirname(script), '..', 'LICENSE'), 'utf8');
const notice =
  'libzstd.wasm is the Zstandard decoder, as the npm package zstddec builds it. These licences apply to it.';
writeFileSync(new URL('libzstd.wasm', import.meta.url), withSharedMemory(code));
writeFileSync(new URL('libzstd.data', import.meta.url), initialMemory(code));
writeFileSync(new URL('libzstd.LICENSE.txt', import.meta.url), `${notice}\n\n${licence}`);
