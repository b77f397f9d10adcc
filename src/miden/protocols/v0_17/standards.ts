// These roots come from miden-standards 0.18.0, whose assembly is the same as that of 0.17.1.
import type { Standards } from '../../protocol.js';
import { standards as before } from '../v0_16/standards.js';

export const standards: Standards = {
  ...before,
  wallet: [
    '0xd7416b798a70aabbca510c3cd0f48ba35473b5d76dc302375157c6f563fffc15',
    '0xf261e7bdd1faee5db3b0abe4bb67b153fbca6ece3e456b83eff98697f21f6a97',
  ],
  faucets: [
    [
      '0xe1dcc10a7548a5de04a84bd7948679b835e1f10bf2a9ac4d457c4ab37281c848',
      '0xc25b7e98c43dbea9a2d0fb143e1ea208d3182736333c8398d07ecff9f02c7266',
    ],
  ],
  p2id: { root: '0xfb8052cf499c8923513fe112e2a4812b005738194759903e1aa6cab3f7334ada', inputs: ['target', 'salt'] },
  p2ide: { ...before.p2ide, root: '0x775c7e6b99171d8eb3808ea84588bd439ef81016e4cf950c3edafbffc13d0643' },
};
