import { SIMPLE_CAPITALIZATION } from '../bank/addresses.js';
import { LATTICE_HASH_FEATURE } from '../bank/features.js';
import { address } from '../binary/base58.js';

/**
 * The feature gates on which a loader's demands depend, under Agave's names. A gate that was moved to a new address
 * appears twice, and the name of the old one ends in the last release that knew it.
 */
export const FEATURES = {
  bpfLoader2Program: address('DFBnrgThdzH4W6wZ12uGPoWcMnvfZj11EHnxHcVxLPhD'),
  bpfLoaderUpgradeableProgram: address('FbhK8HN9qvNHvJcoFVHAEUCNkagHvu7DTWzdnLuVQ5u4'),
  secp256k1ProgramEnabled: address('E3PHP7w8kB7np3CTQ1qQ2tW3KCtjRSXBQgW9vM2mWv2Y'),
  stakeProgramV3: address('Ego6nTu7WsBcZBvVqJQKp6Yku2N3mrfG8oYCfaLZkAeK'),
  ed25519ProgramEnabled: address('6ppMXNYLhVd7GcsZ5uV11wQEW7spppiMVfqQv5SXhDpX'),
  preventCallingPrecompiles: address('4ApgRX3ud6p7LNMJmsuaAcZY5HWctGPr5obAsjB3A54d'),
  addComputeBudgetProgram: address('4d5AKtxoh93Dwm1vHXUU3iRATuMndx1c431KgT2td52r'),
  versionedTxMessageEnabled: address('3KZZ6Ks1885aGBQ45fwRcPXVBCtzUvxhUTkwKMR41Tca'),
  zkTokenSdkEnabled: address('zk1snxsc6Fh3wsGNbbHAJNHiJoYgF29mMnTSusGx5EJ'),
  zkElgamalProofProgramEnabled: address('zkhiy5oLowR7HY4zogXjCjeMXyruLqBwSWH21qcFtnv'),
  secp256r1PrecompileUpTo2_1: address('sr11RdZWgbHTHxSroPALe6zgaT5A1K9LcE4nfsZS4gi'),
  secp256r1Precompile: address('srremy31J5Y25FrAApwVb9kZcfXbusYMMsvTK9aWv5q'),
  loaderV4UpTo2_1: address('8oBxsYqnCvUTGzgEpxPcnVf7MLbWWPYddE33PftFeBBd'),
  loaderV4: address('2aQJYqER2aKyb3cZw22v4SL2xMX7vwXBRWfvS4pTrtED'),
  accountHashIgnoreSlot: address('SVn36yVApPLYsa8koK3qUcy14zXDnqkNYWyUh1f4oK1'),
  epochAccountsHash: address('5GpmAKxaGsWWbPp4bNXFLJxZVvG92ctxf7jQnzTQjF3n'),
  incrementalHash: address('25vqsfjk7Nv1prsQJmA4Xu1bN61s8LXCBGUPp8Rfy1UF'),
  skipRentRewrites: address('CGB2jM8pwZkeeiXQ66kBMyBR6Np61mggL7XUsmLjVcrw'),
  accountsLtHash: LATTICE_HASH_FEATURE,
  removeAccountsDeltaHash: address('LTdLt9Ycbyoipz5fLysCi1NnDnASsZfmJLJXts5ZxZz'),
  snapshotsLtHash: address('LTsNAP8h1voEVVToMNBNqoiNQex4aqfUrbFhRH3mSQ2'),
  validatorAdmissionTicket: address('VAT9huvhPjRN9cyrPytq9rwvEJ3J4ADtjdncgZRyANJ'),
  reduceSlotTimeTo350ms: address('iBRL5RuWhw4yqaAZu96RUULHckHTZAoe2b77qaV38JZ'),
  reduceSlotTimeTo300ms: address('iBRLL3k18HST852F1Mf3Lv83waTNQmmqvKDxvYGwQFL'),
  reduceSlotTimeTo250ms: address('iBRLMc81UjRa8fn8A6eE8bJTnRbgQoPTynM51akENCV'),
  reduceSlotTimeTo200ms: address('iBRLjhJnkmDZgNoZRDMW11d8ZV7HvsL3vAyRjZB5npW'),
  alpenglowUpTo4_2: address('a1penGLz8Vm2QHYB3JPefBiU4BY3Z6JkW2k3Scw5GWP'),
  alpenglow: address('A1pengvuM6JEcyNuTnMqepBKhwHE3N6PmUrdATGawhJS'),
  simpleCapitalization: SIMPLE_CAPITALIZATION,
};

export type Feature = keyof typeof FEATURES;

/** A rule applies always, never, or once a feature is active in the ledger. */
export type Gate = boolean | Feature;

/** The bank fields that a feature sets, from the epoch after its activation. */
export interface SlotTime {
  feature: Feature;
  nsPerSlot: bigint;
  slotsPerYear: number;
  hashesPerTick: bigint;
}

/** The shortest comes first. See https://docs.rs/crate/solana-runtime/4.3.2/source/src/slot_params.rs */
export const SLOT_TIMES: SlotTime[] = [
  { feature: 'reduceSlotTimeTo200ms', nsPerSlot: 200_000_000n, slotsPerYear: 157_784_629.968, hashesPerTick: 31_250n },
  { feature: 'reduceSlotTimeTo250ms', nsPerSlot: 250_000_000n, slotsPerYear: 126_227_703.974, hashesPerTick: 39_062n },
  { feature: 'reduceSlotTimeTo300ms', nsPerSlot: 300_000_000n, slotsPerYear: 105_189_753.312, hashesPerTick: 46_875n },
  { feature: 'reduceSlotTimeTo350ms', nsPerSlot: 350_000_000n, slotsPerYear: 90_162_645.696, hashesPerTick: 54_687n },
];
