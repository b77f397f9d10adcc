import type { Stats } from '../../operations/inspect/schema.js';
import { formatBytes, formatCount, table } from '../output.js';

const BAR_WIDTH = 40;

function renderOwners(title: string, owners: Stats['largestOwners']['byAccounts']): string[] {
  const rows = owners.map(({ owner, accounts, dataBytes, lamports }) => [
    owner,
    formatCount(accounts),
    formatBytes(dataBytes),
    formatCount(BigInt(lamports)),
  ]);
  return ['', ...table([[title, 'accounts', 'data', 'lamports'], ...rows])];
}

function renderHistogram({ dataSizes }: Stats): string[] {
  const most = Math.max(...dataSizes.map(({ accounts }) => accounts));
  const rows = dataSizes.map(({ from, to, accounts, dataBytes }) => [
    from === to ? `${from}` : `${formatCount(from)} to ${formatCount(to)}`,
    formatCount(accounts),
    formatBytes(dataBytes),
    '#'.repeat(Math.ceil((BAR_WIDTH * accounts) / most)),
  ]);
  return ['', ...table([['bytes of data', 'accounts', 'data'], ...rows])];
}

function renderRecords({ records, compactSavesBytes }: Stats): string[] {
  const rows = Object.entries(records).map(([kind, { count, bytes }]) => [
    kind,
    formatCount(count),
    formatBytes(bytes),
  ]);
  const stored = Object.values(records).reduce((total, { bytes }) => total + bytes, 0);
  const share = ((100 * compactSavesBytes) / Math.max(stored, 1)).toFixed(1);
  const saving = `migrate --compact would save ${formatBytes(compactSavesBytes)} of records (${share}%), before compression`;
  return ['', ...table([['records', 'count', 'size'], ...rows]), '', saving];
}

export function renderStats(stats: Stats): string[] {
  const { liveAccounts, liveDataBytes, owners, largestOwners } = stats;
  return [
    '',
    `${formatCount(liveAccounts)} live accounts of ${formatCount(owners)} owners, with ${formatBytes(liveDataBytes)} of data`,
    ...renderOwners('owners with most accounts', largestOwners.byAccounts),
    ...renderOwners('owners with most data', largestOwners.byDataBytes),
    ...renderOwners('owners with most lamports', largestOwners.byLamports),
    ...renderHistogram(stats),
    ...renderRecords(stats),
  ];
}
