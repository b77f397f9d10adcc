// The errors in the order of their tags, from Solana 1.17 on. error-numbering.ts says where older releases differ.
// Payloads differ in size, so nothing after an unknown tag can be read.
// https://docs.rs/crate/solana-runtime/4.4.0/source/src/serde_snapshot/status_cache.rs
import { string, struct, type VariantOf, variants } from '../../binary/combinators.js';
import { u8, u32, unit } from '../../binary/scalars.js';
import type { Wire } from '../../binary/wire.js';

export const instructionErrors = {
  GenericError: unit,
  InvalidArgument: unit,
  InvalidInstructionData: unit,
  InvalidAccountData: unit,
  AccountDataTooSmall: unit,
  InsufficientFunds: unit,
  IncorrectProgramId: unit,
  MissingRequiredSignature: unit,
  AccountAlreadyInitialized: unit,
  UninitializedAccount: unit,
  UnbalancedInstruction: unit,
  ModifiedProgramId: unit,
  ExternalAccountLamportSpend: unit,
  ExternalAccountDataModified: unit,
  ReadonlyLamportChange: unit,
  ReadonlyDataModified: unit,
  DuplicateAccountIndex: unit,
  ExecutableModified: unit,
  RentEpochModified: unit,
  NotEnoughAccountKeys: unit,
  AccountDataSizeChanged: unit,
  AccountNotExecutable: unit,
  AccountBorrowFailed: unit,
  AccountBorrowOutstanding: unit,
  DuplicateAccountOutOfSync: unit,
  Custom: u32,
  InvalidError: unit,
  ExecutableDataModified: unit,
  ExecutableLamportChange: unit,
  ExecutableAccountNotRentExempt: unit,
  UnsupportedProgramId: unit,
  CallDepth: unit,
  MissingAccount: unit,
  ReentrancyNotAllowed: unit,
  MaxSeedLengthExceeded: unit,
  InvalidSeeds: unit,
  InvalidRealloc: unit,
  ComputationalBudgetExceeded: unit,
  PrivilegeEscalation: unit,
  ProgramEnvironmentSetupFailure: unit,
  ProgramFailedToComplete: unit,
  ProgramFailedToCompile: unit,
  Immutable: unit,
  IncorrectAuthority: unit,
  // The SDK dropped this text in version 3, but snapshots still hold a string here.
  BorshIoError: string(),
  AccountNotRentExempt: unit,
  InvalidAccountOwner: unit,
  ArithmeticOverflow: unit,
  UnsupportedSysvar: unit,
  IllegalOwner: unit,
  MaxAccountsDataAllocationsExceeded: unit,
  MaxAccountsExceeded: unit,
  MaxInstructionTraceLengthExceeded: unit,
  BuiltinProgramsMustConsumeComputeUnits: unit,
  BailOut: unit,
};

export const transactionErrors = {
  AccountInUse: unit,
  AccountLoadedTwice: unit,
  AccountNotFound: unit,
  ProgramAccountNotFound: unit,
  InsufficientFundsForFee: unit,
  InvalidAccountForFee: unit,
  AlreadyProcessed: unit,
  BlockhashNotFound: unit,
  InstructionError: struct({ index: u8, error: variants(instructionErrors) }),
  CallChainTooDeep: unit,
  MissingSignatureForFee: unit,
  InvalidAccountIndex: unit,
  SignatureFailure: unit,
  InvalidProgramForExecution: unit,
  SanitizeFailure: unit,
  ClusterMaintenance: unit,
  AccountBorrowOutstanding: unit,
  WouldExceedMaxBlockCostLimit: unit,
  UnsupportedVersion: unit,
  InvalidWritableAccount: unit,
  WouldExceedMaxAccountCostLimit: unit,
  WouldExceedAccountDataBlockLimit: unit,
  TooManyAccountLocks: unit,
  AddressLookupTableNotFound: unit,
  InvalidAddressLookupTableOwner: unit,
  InvalidAddressLookupTableData: unit,
  InvalidAddressLookupTableIndex: unit,
  InvalidRentPayingAccount: unit,
  WouldExceedMaxVoteCostLimit: unit,
  WouldExceedAccountDataTotalLimit: unit,
  DuplicateInstruction: u8,
  InsufficientFundsForRent: u8,
  MaxLoadedAccountsDataSizeExceeded: unit,
  InvalidLoadedAccountsDataSizeLimit: unit,
  ResanitizationNeeded: unit,
  ProgramExecutionTemporarilyRestricted: u8,
  UnbalancedTransaction: unit,
  ProgramCacheHitMaxLimit: unit,
  CommitCancelled: unit,
  BailOut: unit,
};

/** `ActiveVoteAccountClose` existed from Solana 1.9 to 1.13, under the tag that `MaxAccountsExceeded` has now. */
type InstructionError = VariantOf<typeof instructionErrors & { ActiveVoteAccountClose: typeof unit }>;

/** Why a transaction failed. */
export type TransactionError = VariantOf<
  Omit<typeof transactionErrors, 'InstructionError'> & {
    InstructionError: Wire<{
      /** The place of the failed instruction in its transaction. */
      index: number;
      /** Why the instruction failed. */
      error: InstructionError;
    }>;
  }
> & {
  /** The tag under which an old release stored the error, if that is not today's. The encoder writes it back. */
  tag?: number;
};

/** The names, in the order of their tags. */
export const TRANSACTION_ERRORS = Object.keys(transactionErrors);
export const INSTRUCTION_ERRORS = Object.keys(instructionErrors);
