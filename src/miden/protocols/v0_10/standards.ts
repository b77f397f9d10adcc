import type { Word } from '../../field.js';
import type { Account } from '../../model.js';
import type { Standards } from '../../protocol.js';
import { isToken } from '../../token.js';
import { typeOf } from '../../wire/account-id.js';

/** Up to 0.13 the kernel counts what was issued in a reserved slot, apart from the faucet's own metadata. */
export function tokenOf([maxSupply, decimals, symbol, unused]: Word, reserved: Word | undefined): Word | undefined {
  return reserved && unused === 0n ? [reserved[3], maxSupply, decimals, symbol] : undefined;
}

/** The metadata is the first slot of the faucet's component. Slots have no names, so only one may look like it. */
function token({ id, code, storage }: Account): Word | undefined {
  if (typeOf(id.prefix) !== 'fungible-faucet') return undefined;
  const words = storage.map(({ content }) => (content.type === 'value' ? content.value : undefined));
  const starts = new Set(code.procedures.flatMap(({ storage: range }) => (range?.size ? [range.offset] : [])));
  const tokens = [...starts].map((start) => words[start] && tokenOf(words[start], words[0])).filter(isToken);
  return tokens.length === 1 ? tokens[0] : undefined;
}

export const standards: Standards = {
  wallet: [
    '0xf299a62216316b817d18d1579672ecd58b5dbd6b12c42995cd18877dcf31e2f2',
    '0x9837f6ccc26ecf366a27bcbd079873918002c865fd32e587b6866a2351b55ce8',
  ],
  faucets: [
    [
      '0x68db9e6b7c0ba60fad210f8c86b9bdd9a7802242ff8e8188d87036538b5b6aad',
      '0xb0d5a2303558fa40501a0647f30dd3b90d89b11103ded82e81cb669b69e37264',
    ],
  ],
  token,
  p2id: { root: '0x9f70c9bd86043ac7fbcfb909522543ea80eba54ee1ef0e3d8d1663dd3ce521fa', inputs: ['target'] },
  p2ide: {
    root: '0xb31a4801b94a86f6bdd734ad348e0a68035d677f006b13fef4910bb2c59ea2e4',
    inputs: ['target', 'reclaimBlock', 'timelockBlock'],
  },
};
