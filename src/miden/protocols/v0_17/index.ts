// Protocol 0.17 (miden-protocol 0.17, VM 0.35). Its files are Protobuf, while bare objects keep the older encoding.
// https://docs.rs/crate/miden-protocol/0.17.1/source/src/
import { faultsOf } from '../../checks/check.js';
import type { Account } from '../../model.js';
import type { Protocol } from '../../protocol.js';
import { withByte } from '../../wire/primitives.js';
import { metadataElements } from '../v0_15/note.js';
import { hasCallbacks } from '../v0_16/assets.js';
import { v0_16 } from '../v0_16/index.js';
import { accountFile } from './account-file.js';
import { versionedAssets } from './assets.js';
import { delta, patch } from './changes.js';
import { hashlessCode } from './code.js';
import { noteFile } from './note-file.js';
import { standards } from './standards.js';

const CALLBACK_SLOT = /^miden::protocol::faucet::callback::on_before_asset_added_to_(account|note)$/;

function slotFaults({ id, storage }: Account): string[] {
  return faultsOf(
    storage,
    ({ name }) => !hasCallbacks(id) && CALLBACK_SLOT.test(name ?? ''),
    (index) => `slot ${index} holds a callback, but the account's id says that it has none`,
  );
}

export const v0_17: Protocol = {
  ...v0_16,
  version: '0.17',
  assets: { ...v0_16.assets, ...versionedAssets },
  code: { ...v0_16.code, ...hashlessCode },
  account: {
    ...v0_16.account,
    versionByte: 1,
    firstWord: ({ prefix, suffix }, nonce) => [1n, nonce, suffix, prefix],
    slotFaults,
  },
  note: {
    ...v0_16.note,
    wire: (details) => withByte(1, 'note version', v0_16.note.wire(details)),
    metadataElements: metadataElements(1n << 6n),
  },
  delta,
  patch,
  files: (protocol) => ({ 'account-file': accountFile(protocol), 'note-file': noteFile(protocol) }),
  standards,
};
