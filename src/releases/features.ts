import { SIMPLE_CAPITALIZATION } from '../bank/addresses.js';
import { address } from '../binary/base58.js';

/** The feature gates on which a loader's demands depend, under Agave's names. */
export const FEATURES = {
  secp256k1ProgramEnabled: address('E3PHP7w8kB7np3CTQ1qQ2tW3KCtjRSXBQgW9vM2mWv2Y'),
  stakeProgramV3: address('Ego6nTu7WsBcZBvVqJQKp6Yku2N3mrfG8oYCfaLZkAeK'),
  ed25519ProgramEnabled: address('6ppMXNYLhVd7GcsZ5uV11wQEW7spppiMVfqQv5SXhDpX'),
  preventCallingPrecompiles: address('4ApgRX3ud6p7LNMJmsuaAcZY5HWctGPr5obAsjB3A54d'),
  addComputeBudgetProgram: address('4d5AKtxoh93Dwm1vHXUU3iRATuMndx1c431KgT2td52r'),
  versionedTxMessageEnabled: address('3KZZ6Ks1885aGBQ45fwRcPXVBCtzUvxhUTkwKMR41Tca'),
  zkTokenSdkEnabled: address('zk1snxsc6Fh3wsGNbbHAJNHiJoYgF29mMnTSusGx5EJ'),
  loaderV4: address('8oBxsYqnCvUTGzgEpxPcnVf7MLbWWPYddE33PftFeBBd'),
  accountHashIgnoreSlot: address('SVn36yVApPLYsa8koK3qUcy14zXDnqkNYWyUh1f4oK1'),
  epochAccountsHash: address('5GpmAKxaGsWWbPp4bNXFLJxZVvG92ctxf7jQnzTQjF3n'),
  incrementalHash: address('25vqsfjk7Nv1prsQJmA4Xu1bN61s8LXCBGUPp8Rfy1UF'),
  skipRentRewrites: address('CGB2jM8pwZkeeiXQ66kBMyBR6Np61mggL7XUsmLjVcrw'),
  accountsLtHash: address('LTHasHQX6661DaDD4S6A2TFi6QBuiwXKv66fB1obfHq'),
  removeAccountsDeltaHash: address('LTdLt9Ycbyoipz5fLysCi1NnDnASsZfmJLJXts5ZxZz'),
  snapshotsLtHash: address('LTsNAP8h1voEVVToMNBNqoiNQex4aqfUrbFhRH3mSQ2'),
  simpleCapitalization: SIMPLE_CAPITALIZATION,
};

export type Feature = keyof typeof FEATURES;

/** Always, never, or once a feature is active in the ledger. */
export type Gate = boolean | Feature;
