import { STAKE_PROGRAM, SYSTEM_PROGRAM, UPGRADEABLE_LOADER, VOTE_PROGRAM } from '../bank/addresses.js';
import { address } from '../binary/base58.js';
import type { Feature, Gate } from './features.js';

/** A program that is part of the validator. A loaded bank is frozen, so the loader cannot add its account, and panics. */
export interface Builtin {
  /** Also the account's data. */
  name: string;
  address: Uint8Array;
  /** Default: always. */
  needed?: Gate;
  /** The feature that made it a precompile, for which the loader no longer looks. */
  until?: Feature;
  /** Any executable account will do. */
  isPrecompile?: boolean;
  /** It has since become an ordinary program, and this release knows that. */
  mayBeDeployed?: boolean;
  /** The loader compares the account's data with the name. */
  checksName?: boolean;
}

function builtin(name: string, at: Uint8Array | string): Builtin {
  return { name, address: typeof at === 'string' ? address(at) : at };
}

export const SYSTEM = builtin('system_program', SYSTEM_PROGRAM);
export const VOTE = builtin('vote_program', VOTE_PROGRAM);
export const STAKE = builtin('stake_program', STAKE_PROGRAM);
export const CONFIG = builtin('config_program', 'Config1111111111111111111111111111111111111');
export const COMPUTE_BUDGET = builtin('compute_budget_program', 'ComputeBudget111111111111111111111111111111');
export const LOOKUP_TABLE = builtin('address_lookup_table_program', 'AddressLookupTab1e1111111111111111111111111');
export const SECP256K1 = builtin('secp256k1_program', 'KeccakSecp256k11111111111111111111111111111');
export const ED25519 = builtin('ed25519_program', 'Ed25519SigVerify111111111111111111111111111');

export const BPF_LOADERS = [
  builtin('solana_bpf_loader_deprecated_program', 'BPFLoader1111111111111111111111111111111111'),
  builtin('solana_bpf_loader_program', 'BPFLoader2111111111111111111111111111111111'),
  builtin('solana_bpf_loader_upgradeable_program', UPGRADEABLE_LOADER),
];

export const PRECOMPILES = [SECP256K1, ED25519].map((program): Builtin => ({ ...program, isPrecompile: true }));

export const ZK_TOKEN_PROOF: Builtin = {
  ...builtin('zk_token_proof_program', 'ZkTokenProof1111111111111111111111111111111'),
  needed: 'zkTokenSdkEnabled',
};
export const LOADER_V4: Builtin = {
  ...builtin('loader_v4', 'LoaderV411111111111111111111111111111111111'),
  needed: 'loaderV4',
};

/** Ordinary programs from Agave 2.1 to 3.0 on, at the addresses of the builtins that they replace. */
export const CORE_PROGRAMS = [STAKE, CONFIG, LOOKUP_TABLE];
