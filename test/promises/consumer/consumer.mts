// A program as a user would write it. It is only compiled, against the published declarations.
import {
  accounts,
  type Compression,
  diff,
  type ErrorJson,
  getCodec,
  type Manifest,
  migrate,
  openStore,
  readManifest,
  registerCodec,
  SnapcodecError,
  type SnapshotCodec,
  verify,
} from 'snapcodec';

const report = await verify(['full.tar.zst', 'incremental.tar.zst'] as const, { expectHash: new Uint8Array(32) });
if (!report.ok) report.error satisfies ErrorJson;

// @ts-expect-error An unknown option does not compile.
await verify('ledger', { expectedHash: '' });

for await (const account of accounts('ledger')) {
  account.lamports satisfies bigint;
  const owners: readonly Uint8Array[] = [account.owner];
  await migrate('ledger', { owners, add: [account], rehash: true, compression: 'zstd' satisfies Compression });
}

for await (const account of accounts('ledger', { noData: true })) {
  // @ts-expect-error An account that was read without its data has none.
  account.data;
}

(await diff('a', 'b', { onAccount: ({ pubkey }) => pubkey satisfies string })).counts.added satisfies number;
(await openStore('store')).get(new Uint8Array(32))?.data satisfies Uint8Array | undefined;

const manifest: Manifest = await readManifest('ledger');
for (const { slot } of manifest.bank.hardForks) slot satisfies bigint;

const codec: SnapshotCodec = { ...getCodec('1.2.0'), version: 'acme-1' };
try {
  registerCodec(codec);
} catch (error) {
  // @ts-expect-error The error codes are a closed list.
  if (error instanceof SnapcodecError && error.code === 'NO_SUCH_CODE') throw error;
}
