import type { Standards } from '../../protocol.js';
import { standards as before } from '../v0_10/standards.js';

export const standards: Standards = {
  ...before,
  wallet: [
    '0xf4651f1bbb8dc6061fdcf5b4ca2fb5d8ca76fc4c7a38bae47c7faa672ee98e43',
    '0x9837f6ccc26ecf366a27bcbd079873918002c865fd32e587b6866a2351b55ce8',
  ],
  faucets: [
    [
      '0xd6f198028e3fb287aded28de9b46903a82ce1b62eeaa2e661d37c9eefb1a821c',
      '0x1bed498f1ccb1ee8edbc56300c73cd483fb46e38ac33fb89e65e622e823eabca',
    ],
  ],
  p2id: { ...before.p2id, root: '0x21cd4efe03f8d0db7354bee1a89e41e28fa23a1c5da0918c8afbfef710a91cc3' },
  p2ide: { ...before.p2ide, root: '0x94377a3ed496ef4282bb98b1df09f14be986f5ffed1ac5dd2f7e23e01d9c3bce' },
};
