// The build runs this, so that wasmati is not needed at run time.
import { writeFileSync } from 'node:fs';
import { kernelBytes } from './kernel.js';

writeFileSync(new URL('permutations.wasm', import.meta.url), kernelBytes());
