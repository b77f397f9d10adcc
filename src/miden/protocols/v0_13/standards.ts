import type { Standards } from '../../protocol.js';
import { namedValue } from '../../token.js';
import { tokenOf } from '../v0_10/standards.js';
import { standards as before } from '../v0_12/standards.js';

export const METADATA_SLOT = 'miden::standards::fungible_faucets::metadata';

export const standards: Standards = {
  ...before,
  faucets: [
    [
      '0xd323717ca61e7fdc3eb4d26447c2fb2a73f20c52496ec550522ea14179f1340d',
      '0x3cf2fa0fec35c463ee28b80f719c80963582480a71d5ec3c9c461bb418ca988b',
    ],
    [
      '0x044be2b7eeb30d5ebc86ed30f12dae291b6949b651c59e3be3faa7d806a341c1',
      '0x3cf2fa0fec35c463ee28b80f719c80963582480a71d5ec3c9c461bb418ca988b',
    ],
  ],
  token(account) {
    const metadata = namedValue(account, METADATA_SLOT);
    return metadata && tokenOf(metadata, namedValue(account, 'miden::protocol::faucet::sysdata'));
  },
  p2id: { ...before.p2id, root: '0xa657a127211172b9b305d06c6e076dd1edbf67c8b1a32c063647d5f7bf456131' },
  p2ide: { ...before.p2ide, root: '0x3ce934e7d4d1560cedb4d49609062c06071b72bb7914a2791a04eccc10505cbe' },
};
