export { toBase58 } from './binary/base58.js';
export { exportAccounts } from './operations/accounts/export.js';
export { accounts } from './operations/accounts/index.js';
export type { AccountsOptions, AccountsReport, ExportOptions } from './operations/accounts/schema.js';
export type { SnapshotAccount, SnapshotAccountInfo } from './state/found-records.js';
