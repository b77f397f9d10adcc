import { readFileSync } from 'node:fs';
import { SnapcodecError, toSnapcodecError } from '../../errors.js';
import { explainBundling } from '../../runtime/bundling.js';
import { checkFelt, type Word, ZERO_WORD } from '../field.js';

/** A hash function over felts, and what Miden builds from it. */
export interface Hasher {
  /** The name of the permutation. Both variants of Poseidon2 have the same name. */
  readonly name: 'RPO-256' | 'Poseidon2';
  /** The domain in which the leaves of an `Smt` are hashed. */
  readonly leafDomain: bigint;
  /** Applies the bare permutation to twelve felts. */
  permute(state: readonly bigint[]): bigint[];
  /** Returns the digest of any number of felts. The digest of no felts is the zero word. */
  hashElements(felts: readonly bigint[]): Word;
  /** Works like `hashElements`, but each domain other than 0 gives other digests. */
  hashInDomain(felts: readonly bigint[], domain: bigint): Word;
  /** Returns the parent of two nodes. Compiled code tells its kinds of node apart by `domain`. */
  merge(left: Word, right: Word, domain?: bigint): Word;
  /** Returns the root of a tree of this height, up to 64, whose leaves are all zero. */
  emptyRoot(height: number): Word;
}

type Permutation = 'rpo' | 'poseidon2' | 'poseidon2Plonky3' | 'plonky3Rounds';
type Kernel = Record<Permutation, () => void> & { state: BigUint64Array };

const RATE = 8;
let loaded: Kernel | undefined;

function readKernel() {
  try {
    return readFileSync(new URL('permutations.wasm', import.meta.url));
  } catch (error) {
    throw explainBundling(toSnapcodecError(error));
  }
}

function loadKernel(): Kernel {
  const module = new WebAssembly.Module(readKernel());
  const { memory, ...permutations } = new WebAssembly.Instance(module).exports;
  return { ...permutations, state: new BigUint64Array((memory as WebAssembly.Memory).buffer, 0, 12) } as Kernel;
}

function kernel(): Kernel {
  loaded ??= loadKernel();
  return loaded;
}

/** `rate` and `capacity` say where those parts start in the state. The digest is the start of the rate. */
function sponge(
  name: Hasher['name'],
  permutation: Permutation,
  rate: number,
  capacity: number,
  leafDomain = 0n,
): Hasher {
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
    leafDomain,
    permute(felts) {
      if (felts.length !== 12) throw new SnapcodecError('USAGE', 'a state has 12 felts', { found: `${felts.length}` });
      const { state, [permutation]: permute } = kernel();
      state.set(felts.map(checkFelt));
      permute();
      return [...state];
    },
    hashElements: (felts) => hash(felts, 0n),
    hashInDomain: hash,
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

/** The hash of protocols since 0.15. It is Poseidon2 with other linear layers, so its digests all differ. */
export const poseidon2Plonky3 = sponge('Poseidon2', 'poseidon2Plonky3', 0, 8, 0x13afn);

/** This is the permutation of `poseidon2Plonky3` without its first linear layer. */
export const plonky3Rounds = sponge('Poseidon2', 'plonky3Rounds', 0, 8).permute;
