import { readFileSync } from 'node:fs';
import { getEnvironmentData, setEnvironmentData } from 'node:worker_threads';
import type { Kernel } from './kernel.js';
import { MEMORY_PAGES } from './layout.js';
import { plainKernel } from './plain.js';

const CHOSEN_ROUNDS = 'snapcodec.rounds';

export function compileKernelFile(name: 'blake3' | 'rounds-128' | 'rounds-256'): WebAssembly.Module {
  return new WebAssembly.Module(readFileSync(new URL(`${name}.wasm`, import.meta.url)));
}

/** Makes this thread, and every worker that it starts from now on, use these rounds. */
export function chooseRounds(rounds: WebAssembly.Module): void {
  setEnvironmentData(CHOSEN_ROUNDS, rounds);
}

export function canUseSimd(): boolean {
  return process.env.SNAPCODEC_NO_SIMD !== '1' && typeof WebAssembly !== 'undefined';
}

/** A RangeError means that a limit on the address space leaves no room for the memory's guard pages. */
export function meansNoSimd(error: unknown): boolean {
  return error instanceof WebAssembly.CompileError || error instanceof RangeError;
}

export function simdKernel(roundsModule: WebAssembly.Module): Kernel {
  const memory = new WebAssembly.Memory({ initial: MEMORY_PAGES, maximum: MEMORY_PAGES });
  const rounds = new WebAssembly.Instance(roundsModule, { kernel: { memory } }).exports;
  const { exports } = new WebAssembly.Instance(compileKernelFile('blake3'), { kernel: { memory }, rounds });
  return { ...(exports as unknown as Kernel), memory: new Uint8Array(memory.buffer) };
}

/** Falls back to plain JavaScript where WebAssembly or its SIMD instructions are missing or turned off. */
export function loadKernel(): Kernel {
  if (!canUseSimd()) return plainKernel();
  try {
    return simdKernel((getEnvironmentData(CHOSEN_ROUNDS) as WebAssembly.Module) ?? compileKernelFile('rounds-128'));
  } catch (error) {
    if (meansNoSimd(error)) return plainKernel();
    throw error;
  }
}
