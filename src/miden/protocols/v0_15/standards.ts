import type { Standards } from '../../protocol.js';
import { namedValue } from '../../token.js';
import { standards as before } from '../v0_14/standards.js';

export const standards: Standards = {
  wallet: [
    '0x6170fd6d682d91777b551fd866258f43cc657f1291f8f071500f4e56e9c153da',
    '0xfb1c73d10de1954e9e8948964e3e77cf4e33759d2e012cb00eb10c50f2974eb4',
  ],
  faucets: [
    [
      '0x652806c9b3aaeffa7192bafaabb5233b594d1cbe4c34e54bcf0e933335353b77',
      '0xe5f86a4535d59512396861f069ec3aca6a0e0497d2c1ce189538609d294da985',
    ],
  ],
  token: (account) => namedValue(account, 'miden::standards::faucets::fungible::token_config'),
  p2id: { ...before.p2id, root: '0xf08ea78d8d0570b219a40bfc5652c1de5adb2dfdc7ab034622dedae7837ac8ac' },
  p2ide: { ...before.p2ide, root: '0x512ebb716b6664fc054dc22c83708f50d92d75da1159752f5cf3a0e81594a1da' },
};
