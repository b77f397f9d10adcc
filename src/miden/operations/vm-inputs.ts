import { type Word, wordToHex } from '../field.js';
import type { Hasher } from '../hash/hasher.js';
import { protocolOf } from '../protocols/index.js';
import { hashLeaf, leafElements, SMT_DEPTH } from '../trees/leaf.js';
import { nodesOf, type SmtWitness, siblingsOf } from '../trees/witness.js';
import type { AccountProof } from './prove.js';

// The VM wants u64 values as JSON numbers, which JSON.stringify cannot write in full, so the text is put together here.
function block(brackets: string, items: readonly string[], indent: string): string {
  const lines = items.map((item) => `${indent}  ${item}`).join(',\n');
  return `${brackets[0]}\n${lines}\n${indent}${brackets[1]}`;
}

/** The VM's partial tree needs every sibling, also those of empty subtrees. */
function partialTree(hasher: Hasher, witness: SmtWitness): string {
  const known = nodesOf(witness);
  const row = (depth: number, position: bigint, hash: Word) => `[[${depth}, ${position}], "${wordToHex(hash)}"]`;
  const rows = [
    ...witness.leaves.map((leaf) => row(SMT_DEPTH, leaf.index, hashLeaf(hasher, leaf))),
    ...siblingsOf(witness.leaves).map((at) =>
      row(at.depth, at.position, known.get(at) ?? hasher.emptyRoot(SMT_DEPTH - at.depth)),
    ),
  ];
  return `{ "partial_merkle_tree": ${block('[]', rows, '    ')} }`;
}

/**
 * Returns the text of a `.inputs` file for the Miden VM of the proof's protocol. The stack starts with the first key on top of
 * its root, as `smt::get` takes them. The advice map opens each leaf, the account's commitment and that of its storage.
 *
 * @example
 * writeFileSync('read.inputs', toVmInputs(prove(account, { assets: [faucetId] })));
 */
export function toVmInputs(proof: AccountProof): string {
  const { hasher, operandStack } = protocolOf(proof.protocol);
  const [{ root, openings }] = proof.witnesses;
  const leaves = proof.witnesses.flatMap((witness) => witness.leaves);
  const preimages = [
    ...[proof.headerElements, proof.storageElements ?? []].map((felts) => ({
      felts,
      hash: hasher.hashElements(felts),
    })),
    ...leaves.map((leaf) => ({ felts: leafElements(leaf), hash: hashLeaf(hasher, leaf) })),
  ].filter(({ felts }) => felts.length > 0);
  const advice = preimages.map(({ felts, hash }) => `"${wordToHex(hash)}": [${felts.join(', ')}]`);
  const fields = [
    `"operand_stack": ${JSON.stringify(operandStack(openings[0].treeKey, root).map(String))}`,
    `"advice_map": ${block('{}', [...new Set(advice)], '  ')}`,
    `"merkle_store": ${block(
      '[]',
      proof.witnesses.map((witness) => partialTree(hasher, witness)),
      '  ',
    )}`,
  ];
  return `${block('{}', fields, '')}\n`;
}
