import { mastDigests } from '../commitments/mast.js';
import { sameWord, wordToHex } from '../field.js';
import type { AccountCode, MastForest, Procedure } from '../model.js';
import type { Protocol } from '../protocol.js';
import { type Check, counted, faultsOf, verdict } from './check.js';

/** The SDKs trust the stored digests, so changed operations leave every commitment as it was. */
export function checkDigests(protocol: Protocol, forest: MastForest): Check {
  const digests = mastDigests(protocol, forest);
  const faults = forest.nodes.flatMap(({ kind, digest }, index) => {
    const computed = digests[index];
    if (kind === 'external' || (computed && sameWord(computed, digest))) return [];
    return [
      `code node ${index} (${kind}) ${computed ? 'no longer matches' : 'has malformed operations, which cannot match'} its digest`,
    ];
  });
  const recomputed = digests.filter(Boolean).length;
  const external = digests.length - recomputed;
  const rest = external > 0 ? `; ${external} more name code that is not in the file` : '';
  return verdict('code', faults, `${counted(recomputed, 'digest')} recomputed${rest}`);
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
  ];
  return [
    checkDigests(protocol, forest),
    verdict('procedures', faults, `${counted(procedures.length, 'procedure')}, all in the code`),
  ];
}
