import { address } from '../binary/base58.js';

export const SYSTEM_PROGRAM = address('11111111111111111111111111111111');
export const VOTE_PROGRAM = address('Vote111111111111111111111111111111111111111');
export const STAKE_PROGRAM = address('Stake11111111111111111111111111111111111111');
export const UPGRADEABLE_LOADER = address('BPFLoaderUpgradeab1e11111111111111111111111');
export const TOKEN_PROGRAM = address('TokenkegQfeZyiNwAJbNbGKPFXCWuBvf9Ss623VQ5DA');
export const TOKEN_2022_PROGRAM = address('TokenzQdBNbLqP5VEhdkAS6EPFLC1PHnBqCXEpPxuEb');
export const STAKE_CONFIG = address('StakeConfig11111111111111111111111111111111');
export const NATIVE_MINT = address('So11111111111111111111111111111111111111112');

/** The owners of builtin programs, of sysvars and of feature gates. */
export const NATIVE_LOADER = address('NativeLoader1111111111111111111111111111111');
export const SYSVAR_OWNER = address('Sysvar1111111111111111111111111111111111111');
export const FEATURE_OWNER = address('Feature111111111111111111111111111111111111');

export const CLOCK_SYSVAR = address('SysvarC1ock11111111111111111111111111111111');
export const EPOCH_SCHEDULE_SYSVAR = address('SysvarEpochSchedu1e111111111111111111111111');
export const RENT_SYSVAR = address('SysvarRent111111111111111111111111111111111');
export const SLOT_HISTORY_SYSVAR = address('SysvarS1otHistory11111111111111111111111111');
export const EPOCH_REWARDS_SYSVAR = address('SysvarEpochRewards1111111111111111111111111');

export const SIMPLE_CAPITALIZATION = address('9r69RnnxABmpcPFfj1yhg4n9YFR2MNaLdKJCC6v3Speb');
