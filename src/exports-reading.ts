export { toBase58 } from './binary/base58.js';
export { exportAccounts } from './operations/accounts/export.js';
export { accounts } from './operations/accounts/index.js';
export type { AccountsOptions, AccountsReport, ExportOptions } from './operations/accounts/schema.js';
export { restore } from './operations/restore/index.js';
export type { RestoreOptions, RestoreReport } from './operations/restore/schema.js';
export { openStore, type Pubkey, type Store } from './operations/restore/store.js';
export type { SnapshotAccount, SnapshotAccountInfo } from './state/found-records.js';
