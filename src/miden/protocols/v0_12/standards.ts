// These roots come from the 0.12.5 SDK. The second faucet is the one that the network runs.
import type { Standards } from '../../protocol.js';
import { standards as before } from '../v0_11/standards.js';

export const standards: Standards = {
  ...before,
  wallet: [
    '0x6f4bdbdc4b13d7ed933d590d88ac9dfb98020c9e917697845b5e169395b76a01',
    '0x0e406b067ed2bcd7de745ca6517f519fd1a9be245f913347ac673ca1db30c1d6',
  ],
  faucets: [
    [
      '0x98856a6233e1c53e69c8aad44230e11380815c95411385cdd1a6c964e926dc6e',
      '0x3cf2fa0fec35c463ee28b80f719c80963582480a71d5ec3c9c461bb418ca988b',
    ],
    [
      '0x4c82b0f44b3d00b97fff1de1156d818ef209a0581149f9f3a130d7f43a701714',
      '0x3cf2fa0fec35c463ee28b80f719c80963582480a71d5ec3c9c461bb418ca988b',
    ],
  ],
  p2id: { ...before.p2id, root: '0x638ae99901ba0adbb0998937e075bf66f651191a6521c5d9c3c324c80bf55290' },
  p2ide: { ...before.p2ide, root: '0x66ced5cfbbb85983c0467f7ccfe5b8802adf946e958420872966c7bc9983b3b6' },
};
