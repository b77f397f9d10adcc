import { blockDigests, mastDigests } from '../commitments/mast.js';
import { sameWord, wordToHex } from '../field.js';
import type { AccountCode, MastForest, Procedure } from '../model.js';
import type { Protocol } from '../protocol.js';
import { type Check, counted, faultsOf, verdict } from './check.js';

/** This check fails for a file that is exactly as it was written, so it does not stop an operation. */
export const ARM64_CHECK = 'arm64-digests';

/** Returns those of the mismatched nodes whose digest the faulty hash on ARM64 gives. */
function miscomputed(protocol: Protocol, { nodes, operations }: MastForest, mismatched: number[]): number[] {
  const hash = protocol.code.arm64BlockDigest;
  if (!hash || mismatched.length === 0) return [];
  const digests = blockDigests(protocol, nodes, operations, hash);
  return mismatched.filter((index) => {
    const digest = digests.get(nodes[index].offset);
    return digest && sameWord(digest, nodes[index].digest);
  });
}

function arm64Failure(blocks: number[]): Check {
  const detail =
    `the code is intact, but its compiler gave ${counted(blocks.length, 'block')} a wrong digest (first: node ${blocks[0]}). ` +
    'That is a known fault of p3-goldilocks before 0.5.3 on ARM64, such as Apple silicon. ' +
    "The VM's own validation refuses this code: update that crate and build it again";
  return { name: ARM64_CHECK, status: 'fail', detail };
}

/** Before 0.17 the SDKs trust the stored digests, so changed operations leave every commitment as it was. */
export function checkDigests(protocol: Protocol, forest: MastForest): Check[] {
  const { nodes, hashless } = forest;
  const order = protocol.code.nodeFaults?.(forest) ?? [];
  if (hashless)
    return [
      verdict('code', order, `${counted(nodes.length, 'node')}, well formed; the file stores no digests to compare`),
    ];
  const digests = mastDigests(protocol, forest);
  const mismatched = nodes.flatMap(({ kind, digest }, index) => {
    const computed = digests[index];
    return kind === 'external' || (computed && sameWord(computed, digest)) ? [] : [index];
  });
  const explained = new Set(miscomputed(protocol, forest, mismatched));
  const faults = mismatched
    .filter((index) => !explained.has(index))
    .map((index) => {
      const how = digests[index] ? 'no longer matches' : 'has malformed operations, which cannot match';
      return `code node ${index} (${nodes[index].kind}) ${how} its digest`;
    });
  const recomputed = digests.filter(Boolean).length;
  const external = digests.length - recomputed;
  const rest = external > 0 ? `; ${external} more name code that is not in the file` : '';
  return [
    verdict('code', [...faults, ...order], `${counted(recomputed - explained.size, 'digest')} recomputed${rest}`),
    ...(explained.size > 0 ? [arm64Failure([...explained])] : []),
  ];
}

function hasInvalidRange({ storage }: Procedure): boolean {
  return storage !== null && (storage.size === 0 ? storage.offset !== 0 : storage.offset + storage.size > 255);
}

export function checkCode(protocol: Protocol, { forest, procedures }: AccountCode): Check[] {
  const roots = new Set(forest.roots.map((root) => wordToHex(forest.nodes[root].digest)));
  const least = protocol.code.leastProcedures;
  const faults = [
    ...faultsOf(
      procedures,
      ({ root }) => !roots.has(wordToHex(root)),
      (index) => `procedure ${index} is not in the code forest`,
    ),
    ...faultsOf(procedures, hasInvalidRange, (index) => `procedure ${index} has an invalid range of slots`),
    ...(procedures.length < least ? [`an account needs at least ${least} procedures`] : []),
    ...(protocol.code.procedureFaults?.(procedures.map(({ root }) => root)) ?? []),
  ];
  return [
    ...checkDigests(protocol, forest),
    verdict('procedures', faults, `${counted(procedures.length, 'procedure')}, all in the code`),
  ];
}
