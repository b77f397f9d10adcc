import { readFileSync } from 'node:fs';
import { SnapcodecError } from '../../errors.js';
import { checkFelt, type Word, ZERO_WORD } from '../field.js';

/** A sponge over twelve felts, and what Miden builds from it. */
export interface Hasher {
  readonly name: 'RPO-256' | 'Poseidon2';
  /** The bare permutation of twelve felts. */
  permute(state: readonly bigint[]): bigint[];
  /** The digest of any number of felts. That of none is the zero word. */
  hashElements(felts: readonly bigint[]): Word;
  /** The parent of two nodes. Code trees tell their kinds of node apart by `domain`. */
  merge(left: Word, right: Word, domain?: bigint): Word;
  /** The root of a tree of this height, up to 64, whose leaves are all zero. */
  emptyRoot(height: number): Word;
}

type Permutation = 'rpo' | 'poseidon2';
type Kernel = Record<Permutation, () => void> & { state: BigUint64Array };

const RATE = 8;
let loaded: Kernel | undefined;

function loadKernel(): Kernel {
  const module = new WebAssembly.Module(readFileSync(new URL('permutations.wasm', import.meta.url)));
  const { memory, ...permutations } = new WebAssembly.Instance(module).exports;
  return { ...permutations, state: new BigUint64Array((memory as WebAssembly.Memory).buffer, 0, 12) } as Kernel;
}

function kernel(): Kernel {
  loaded ??= loadKernel();
  return loaded;
}

/** `rate` and `capacity` say where those parts start in the state. The digest is the start of the rate. */
function sponge(name: Hasher['name'], permutation: Permutation, rate: number, capacity: number): Hasher {
  const emptyRoots = [ZERO_WORD];

  function hash(felts: readonly bigint[], domain: bigint): Word {
    const { state, [permutation]: permute } = kernel();
    state.fill(0n);
    state[capacity] = BigInt(felts.length % RATE);
    state[capacity + 1] = checkFelt(domain);
    for (let at = 0; at < felts.length; at += RATE) {
      for (let lane = 0; lane < RATE; lane++) {
        state[rate + lane] = at + lane < felts.length ? checkFelt(felts[at + lane]) : 0n;
      }
      permute();
    }
    return [state[rate], state[rate + 1], state[rate + 2], state[rate + 3]];
  }

  return {
    name,
    permute(felts) {
      if (felts.length !== 12) throw new SnapcodecError('USAGE', 'a state has 12 felts', { found: `${felts.length}` });
      const { state, [permutation]: permute } = kernel();
      state.set(felts.map(checkFelt));
      permute();
      return [...state];
    },
    hashElements: (felts) => hash(felts, 0n),
    merge: (left, right, domain = 0n) => hash([...left, ...right], domain),
    emptyRoot(height) {
      if (!Number.isInteger(height) || height < 0 || height > 64) {
        throw new SnapcodecError('USAGE', 'no such height', { expected: '0 to 64', found: `${height}` });
      }
      while (emptyRoots.length <= height) {
        const below = emptyRoots[emptyRoots.length - 1];
        emptyRoots.push(Object.freeze(hash([...below, ...below], 0n)));
      }
      return emptyRoots[height];
    },
  };
}

/** The hash of protocols 0.10 to 0.13. */
export const rpo256 = sponge('RPO-256', 'rpo', 4, 0);

/** The hash of protocol 0.14. */
export const poseidon2 = sponge('Poseidon2', 'poseidon2', 0, 8);
