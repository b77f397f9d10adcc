// The public API. docs/library.md documents every name here, and test/promises pins them.

export type { Compression } from './archive/names.js';
export { parseBase58 as fromBase58, toBase58 } from './binary/base58.js';
export { Float64 } from './binary/scalars.js';
export type { Entry, Sequence } from './binary/sequence.js';
export type { Encoded } from './binary/writer.js';
export type { Check } from './checks/check.js';
export type { SnapshotCodec } from './codecs/codec.js';
export { getCodec, listCodecs, registerCodec } from './codecs/dispatcher.js';
export { hot } from './codecs/hot-v1/index.js';
export type { Manifest } from './codecs/manifest.js';
export { appendVec } from './codecs/storage/append-vec.js';
export type {
  AccountFile,
  AccountFileFormat,
  AccountFileWriter,
  BasicAccountFile,
  ByteSink,
  ByteSource,
  Located,
  WriterOptions,
} from './codecs/storage/format.js';
export type { Tail } from './codecs/v1_2_0/tail.js';
export type { AccountsDb, ListedStorage } from './codecs/wire/accounts-db.js';
export type { Bank } from './codecs/wire/bank.js';
export type { SlotDelta, StatusCache } from './codecs/wire/status-cache.js';
export type { TransactionError } from './codecs/wire/transaction-error.js';
export type { AccountChange, FieldChange } from './compare/changes.js';
export { type ErrorCode, type ErrorJson, type ErrorPlace, SnapcodecError } from './errors.js';
export type { FormatName } from './export/formats.js';
export { exportAccounts } from './operations/accounts/export.js';
export type { ParsedData } from './operations/accounts/index.js';
export { accounts } from './operations/accounts/index.js';
export type { AccountsOptions, AccountsReport, ExportOptions } from './operations/accounts/schema.js';
export { buildSnapshot } from './operations/build/index.js';
export type { BuildOptions, BuildReport } from './operations/build/schema.js';
export { assertCodecConforms } from './operations/conformance/assert-codec.js';
export { conformance } from './operations/conformance/index.js';
export type {
  AssertCodecOptions,
  ConformanceCheck,
  ConformanceOptions,
  ConformanceReport,
  ConformanceResult,
  GenerateSuiteOptions,
  GenerateSuiteReport,
  RunSuiteOptions,
} from './operations/conformance/schema.js';
export { generateSuite } from './operations/conformance/suite/generate.js';
export { runSuite } from './operations/conformance/suite/run.js';
export { diff } from './operations/diff/index.js';
export type { DiffOptions, DiffReport } from './operations/diff/schema.js';
export { fetchSnapshot } from './operations/fetch/index.js';
export type {
  DroppedSource,
  FetchedArchive,
  FetchOptions,
  FetchReport,
  FetchTrust,
} from './operations/fetch/schema.js';
export { fork } from './operations/fork/index.js';
export type { ForkOptions, ForkProgram, ForkReport } from './operations/fork/schema.js';
export { exportHolders, holders } from './operations/holders/index.js';
export type {
  ExportHoldersOptions,
  Holder,
  HoldersOptions,
  HoldersReport,
  MintTotals,
} from './operations/holders/schema.js';
export { inspect, readManifest } from './operations/inspect/index.js';
export type { InspectOptions, InspectReport, Stats } from './operations/inspect/schema.js';
export { migrate } from './operations/migrate/index.js';
export type { MigrateOptions, MigrateReport } from './operations/migrate/schema.js';
export { restore } from './operations/restore/index.js';
export type { RestoreOptions, RestoreReport } from './operations/restore/schema.js';
export { openStore, type Store } from './operations/restore/store.js';
export { serve } from './operations/serve/index.js';
export type { RpcServer, ServeOptions, ServeReport } from './operations/serve/schema.js';
export { exportStakes, stakes } from './operations/stakes/index.js';
export type {
  ExportStakesOptions,
  StakeAccount,
  StakeGroup,
  StakesOptions,
  StakesReport,
} from './operations/stakes/schema.js';
export { verify } from './operations/verify/index.js';
export type { VerifyOptions, VerifyReport } from './operations/verify/schema.js';
export type { SnapshotAccount, SnapshotAccountInfo } from './records/found-record.js';
export type { Account, AccountInfo, Pubkey, StoredAccount } from './records/layout.js';
export type { AccountInput } from './rewrite/account-option.js';
export type { EditOptions } from './rewrite/edit-options.js';
export type { Change } from './rewrite/report.js';
export type { Progress, RunOptions } from './runtime/context.js';
export type { Limits } from './runtime/limits.js';
export type { SnapshotInput } from './snapshot/open/input.js';
export type { JsonValue } from './text/json.js';
