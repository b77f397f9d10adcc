// Format 0.0.4 of the MastForest has no debug information, and prescribes the order of the nodes.
import { disorder, faultsOf, repeats } from '../../checks/check.js';
import type { MastForest, MastNode } from '../../model.js';
import type { CodeRules } from '../../protocol.js';
import { readHeader } from '../../wire/forest.js';
import { readSplitNodes } from '../v0_15/code.js';

export const FORMAT = 4;

const rankOf = ({ kind }: MastNode) => ['block', 'external'].indexOf(kind);

/** External nodes come first, sorted by digest. Blocks follow, and then the rest, with children before their parents. */
function nodeFaults({ nodes }: MastForest): string[] {
  const externals = nodes.filter(({ kind }) => kind === 'external').map(({ digest }) => digest);
  const isMisplaced = (node: MastNode, index: number) =>
    (index > 0 && rankOf(node) > rankOf(nodes[index - 1])) || node.children.some((child) => child >= index);
  return [
    ...faultsOf(nodes, isMisplaced, (index) => `code node ${index} is out of order`),
    ...repeats(externals, 'external node'),
    ...disorder(externals, 'external node'),
  ];
}

export const orderedCode = {
  readForest(cursor, protocol) {
    readHeader(cursor, FORMAT, [0]);
    return readSplitNodes(cursor, protocol, false);
  },
  nodeFaults,
  procedureFaults: (roots) => repeats(roots, 'procedure'),
} satisfies Partial<CodeRules>;
