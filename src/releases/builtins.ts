import { STAKE_PROGRAM, SYSTEM_PROGRAM, UPGRADEABLE_LOADER, VOTE_PROGRAM } from '../bank/addresses.js';
import { address } from '../binary/base58.js';
import type { Feature, Gate } from './features.js';

/**
 * A program that is part of the validator. A loader that misses the program's account tries to add it, and panics,
 * because a loaded bank is frozen.
 */
export interface Builtin {
  /** The name is also the account's data. */
  name: string;
  address: Uint8Array;
  /** When the release has the program. Default: always. */
  needed?: Gate;
  /** This replaces `needed` on mainnet. */
  neededOnMainnet?: Gate;
  /** The feature from which the program is a precompile, and no longer a builtin. */
  until?: Feature;
  /** The loader takes any executable account for a precompile. */
  isPrecompile?: boolean;
  /** The release knows that a cluster may have replaced the builtin by a deployed program. */
  mayBeDeployed?: boolean;
  /** The loader compares the account's data with the name. */
  checksName?: boolean;
}

function builtin(name: string, at: Uint8Array | string): Builtin {
  return { name, address: typeof at === 'string' ? address(at) : at };
}

const gated = (program: Builtin, needed: Gate): Builtin => ({ ...program, needed });
const precompile = (program: Builtin): Builtin => ({ ...program, isPrecompile: true });
const deployable = (program: Builtin): Builtin => ({ ...program, mayBeDeployed: true });

const SYSTEM = builtin('system_program', SYSTEM_PROGRAM);
const VOTE = builtin('vote_program', VOTE_PROGRAM);
const STAKE = builtin('stake_program', STAKE_PROGRAM);
const CONFIG = builtin('config_program', 'Config1111111111111111111111111111111111111');
const COMPUTE_BUDGET = builtin('compute_budget_program', 'ComputeBudget111111111111111111111111111111');
const LOOKUP_TABLE = builtin('address_lookup_table_program', 'AddressLookupTab1e1111111111111111111111111');
const SECP256K1 = builtin('secp256k1_program', 'KeccakSecp256k11111111111111111111111111111');
const ED25519 = builtin('ed25519_program', 'Ed25519SigVerify111111111111111111111111111');
const SECP256R1 = precompile(builtin('secp256r1_program', 'Secp256r1SigVerify1111111111111111111111111'));
const LOADER_V1 = builtin('solana_bpf_loader_deprecated_program', 'BPFLoader1111111111111111111111111111111111');
const LOADER_V2 = builtin('solana_bpf_loader_program', 'BPFLoader2111111111111111111111111111111111');
const LOADER_V3 = builtin('solana_bpf_loader_upgradeable_program', UPGRADEABLE_LOADER);
const LOADER_V4 = builtin('loader_v4', 'LoaderV411111111111111111111111111111111111');
const ZK_TOKEN_PROOF = gated(
  builtin('zk_token_proof_program', 'ZkTokenProof1111111111111111111111111111111'),
  'zkTokenSdkEnabled',
);
const ZK_ELGAMAL_PROOF = gated(
  builtin('zk_elgamal_proof_program', 'ZkE1Gama1Proof11111111111111111111111111111'),
  'zkElgamalProofProgramEnabled',
);

/** The builtins that clusters have replaced by deployed programs at the same addresses, between Agave 2.0 and 3.1. */
export const CORE_PROGRAMS = [STAKE, CONFIG, LOOKUP_TABLE];

// Each list is named after the first release that has it. Up to 1.14 the BPF loaders are not in solana-runtime's list:
// the validator adds them, in builtins.rs of solana-ledger.

export const BUILTINS_1_1 = [SYSTEM, VOTE, STAKE, CONFIG];

export const BUILTINS_1_3: Builtin[] = [
  ...BUILTINS_1_1,
  LOADER_V1,
  { ...LOADER_V2, neededOnMainnet: 'bpfLoader2Program' },
];

const GATED_BPF_LOADERS = [LOADER_V1, LOADER_V2, gated(LOADER_V3, 'bpfLoaderUpgradeableProgram')];

export const BUILTINS_1_5 = [...BUILTINS_1_1, gated(SECP256K1, 'secp256k1ProgramEnabled'), ...GATED_BPF_LOADERS];

export const BUILTINS_1_4: Builtin[] = [
  { ...STAKE, name: 'stake_program_v3', needed: 'stakeProgramV3', checksName: true },
  ...BUILTINS_1_5,
];

const BEFORE_PRECOMPILES: Builtin[] = [
  ...BUILTINS_1_1,
  { ...SECP256K1, needed: 'secp256k1ProgramEnabled', until: 'preventCallingPrecompiles' },
  { ...ED25519, needed: 'ed25519ProgramEnabled', until: 'preventCallingPrecompiles' },
  gated(COMPUTE_BUDGET, 'addComputeBudgetProgram'),
];

export const BUILTINS_1_8 = [...BEFORE_PRECOMPILES, ...GATED_BPF_LOADERS];

const BPF_LOADERS = [LOADER_V1, LOADER_V2, LOADER_V3];
const PRECOMPILES = [SECP256K1, ED25519].map(precompile);

export const BUILTINS_1_9 = [
  ...BEFORE_PRECOMPILES,
  gated(LOOKUP_TABLE, 'versionedTxMessageEnabled'),
  ...BPF_LOADERS,
  ...PRECOMPILES.map((program) => gated(program, 'preventCallingPrecompiles')),
];

export const BUILTINS_1_10 = [...BUILTINS_1_9, ZK_TOKEN_PROOF];

const SINCE_1_16 = [SYSTEM, VOTE, ...BPF_LOADERS, COMPUTE_BUDGET, ...PRECOMPILES, ZK_TOKEN_PROOF];
const EARLY_LOADER_V4 = gated(LOADER_V4, 'loaderV4UpTo2_1');

export const BUILTINS_1_16 = [...SINCE_1_16, ...CORE_PROGRAMS];

export const BUILTINS_1_17 = [...SINCE_1_16, EARLY_LOADER_V4, ...CORE_PROGRAMS];

export const BUILTINS_2_0 = [...SINCE_1_16, EARLY_LOADER_V4, ZK_ELGAMAL_PROOF, ...CORE_PROGRAMS.map(deployable)];

export const BUILTINS_2_1 = [...BUILTINS_2_0, gated(SECP256R1, 'secp256r1PrecompileUpTo2_1')];

/** What is still built in once the core programs no longer are. */
export const LASTING_BUILTINS = [
  ...SINCE_1_16,
  gated(LOADER_V4, 'loaderV4'),
  ZK_ELGAMAL_PROOF,
  gated(SECP256R1, 'secp256r1Precompile'),
];

export const BUILTINS_2_2 = [...LASTING_BUILTINS, ...CORE_PROGRAMS.map(deployable)];

export const BUILTINS_2_3 = [...LASTING_BUILTINS, deployable(STAKE)];
