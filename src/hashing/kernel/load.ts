import { readFileSync } from 'node:fs';

/** What emit-wasm.ts exports. `queue` is the address of the addresses of `count` jobs, one to eight. */
export interface Kernel {
  memory: WebAssembly.Memory;
  hash(queue: number, count: number): void;
  expand(queue: number, count: number): void;
  writeBody(record: number, to: number, withOwner: 0 | 1): void;
}

/** Undefined where WebAssembly or its SIMD instructions are missing, or SNAPCODEC_NO_SIMD=1 turns them off. */
export function loadKernel(): Kernel | undefined {
  if (process.env.SNAPCODEC_NO_SIMD === '1' || typeof WebAssembly === 'undefined') return undefined;
  const code = readFileSync(new URL('blake3.wasm', import.meta.url));
  try {
    return new WebAssembly.Instance(new WebAssembly.Module(code)).exports as unknown as Kernel;
  } catch (error) {
    // A RangeError means that a limit on the address space leaves no room for the memory's guard pages.
    if (error instanceof WebAssembly.CompileError || error instanceof RangeError) return undefined;
    throw error;
  }
}
