import type { Standards } from '../../protocol.js';
import { namedValue } from '../../token.js';
import { standards as before, METADATA_SLOT } from '../v0_13/standards.js';

export const standards: Standards = {
  wallet: [
    '0x75f638c65584d058542bcf4674b066ae394183021bc9b44dc2fdd97d52f9bcfb',
    '0x6d30df4312a2c44ec842db1bee227cc045396ca91e2c47d756dcb607f2bf5f89',
  ],
  faucets: [
    [
      '0xe691b954bc9474baae6948b176642f425ea166970003fcf5666b1e4aa6af5257',
      '0x1a36b822da3f4fc13b08a2865c8c252658ebb04ea721ad31173e2a01850ec6f3',
    ],
    [
      '0xe691b954bc9474baae6948b176642f425ea166970003fcf5666b1e4aa6af5257',
      '0xa3a25ccb1bfa64487fd7dc7e516f8b042d2144f4300a3ddbc0063294e1e92762',
    ],
  ],
  token: (account) => namedValue(account, METADATA_SLOT),
  p2id: { ...before.p2id, root: '0x28bec4edb41a93f2abd3977cafcb4f3a1de8cbb353671e7fda021f41f145f732' },
  p2ide: { ...before.p2ide, root: '0xe32225e1fc4aa2b531e400922ef0f57349cefe195c5f74c7f736dad2aba02875' },
};
