import type { Standards } from '../../protocol.js';
import { standards as before } from '../v0_15/standards.js';

export const standards: Standards = {
  ...before,
  wallet: [
    '0x34a56dd18f6fe5aab63198b9dcfc6467e793ebabb37d56b994b902504635da13',
    '0x595bc83258726a66bd904912cfd5186c07cbd902dfbc115b7d6bc8105efc57e3',
  ],
  faucets: [
    [
      '0xd52c7f7ce1fa79da18fa9f1bef3af8ca122cfa8fe5a820293e204e02e4f7c594',
      '0x43f78c2fa15ec0c404cfe4442a5551a1ae301b93caa3afd8b8f106fe06de6f55',
    ],
  ],
  p2id: { ...before.p2id, root: '0x124bbbfc18271834c6efe9b067e2e7ea3eda90030ef0c60fef906a019d39958c' },
  p2ide: {
    root: '0x052ff7dd6774b5c1a5781b407d692d2e11f1dbaf26cb6f0dc5b625f035ee9966',
    inputs: ['reclaimer', ...before.p2ide.inputs],
  },
};
