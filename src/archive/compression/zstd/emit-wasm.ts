// The build runs this module. It writes libzstd.wasm, which the package zstddec holds only as base64 in its script, and
// the licence that must ship with it.
import { readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

const NEEDED = ['memory', 'malloc', 'ZSTD_createDCtx', 'ZSTD_decompressStream'];

const script = createRequire(import.meta.url).resolve('zstddec/stream');
// Every WebAssembly module begins with "\0asm", which is "AGFzbQ" in base64.
const code = Buffer.from(/"(AGFzbQ[^"]+)"/.exec(readFileSync(script, 'latin1'))?.[1] ?? '', 'base64');
const names = WebAssembly.Module.exports(new WebAssembly.Module(code)).map(({ name }) => name);
const missing = NEEDED.filter((name) => !names.includes(name));
if (missing.length > 0) throw new Error(`the libzstd in zstddec does not export ${missing.join(', ')}`);

const licence = readFileSync(join(dirname(script), '..', 'LICENSE'), 'utf8');
const notice =
  'libzstd.wasm is the Zstandard decoder, as the npm package zstddec builds it. These licences apply to it.';
writeFileSync(new URL('libzstd.wasm', import.meta.url), code);
writeFileSync(new URL('libzstd.LICENSE.txt', import.meta.url), `${notice}\n\n${licence}`);
