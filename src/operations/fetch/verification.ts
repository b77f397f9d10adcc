import { snapshotHashOf } from '../../bank/identity.js';
import { toBase58 } from '../../binary/base58.js';
import { equal } from '../../binary/bytes.js';
import type { CheckedSnapshot } from '../../checks/checked-snapshot.js';
import { uncoveredParts, warningsOf } from '../../checks/coverage.js';
import { checkGenesisFile } from '../../checks/genesis.js';
import { requireIntact, verificationError } from '../../checks/run-checks.js';
import { checkTrustedHashes } from '../../checks/trust.js';
import type { GenesisFile } from '../../snapshot/open/genesis-file.js';
import { readWholeMetadata } from '../../snapshot/open/metadata.js';
import { type Part, pairUp, Snapshot } from '../../snapshot/open/snapshot.js';
import { keepTotalsOf } from '../../snapshot/totals/total-snapshot.js';
import type { Anchors } from './anchors.js';
import type { Arrival, Arrived } from './arrival.js';
import { refusal } from './drops.js';
import type { ReleaseRules } from './release-rules.js';
import type { FetchReport } from './schema.js';

/** What an archive is compared with. */
export interface Standards {
  anchors: Anchors;
  genesis: GenesisFile | undefined;
  rules: ReleaseRules | undefined;
}

/** A full archive, or a pair, that agrees with its own hashes. */
export interface Intact {
  checked: CheckedSnapshot;
  archives: Arrived[];
}

/** A snapshot that has passed everything. It holds no worker and no scratch file. */
export interface Accepted
  extends Pick<FetchReport, 'slot' | 'bankHash' | 'snapshotHash' | 'trust' | 'warnings' | 'for'> {
  archives: Arrived[];
  genesis: GenesisFile | undefined;
}

/** Returns what is wrong with an archive by its metadata alone, which arrives long before the accounts. */
function faultOfMetadata({ offer }: Arrival, { archive, codec, manifest }: Part, { anchors, genesis }: Standards) {
  const { name } = offer;
  const { bank } = manifest;
  const trusted = anchors.bankHashOf(name.slot);
  const ownGenesis = genesis && checkGenesisFile(manifest, genesis);
  // The first releases wrote plain tars under the name of a bzip2 archive.
  const isOldPlainTar = archive.compression === 'none' && name.compression === 'bzip2';
  return [
    bank.slot !== name.slot && `its name has slot ${name.slot}, but it holds slot ${bank.slot}`,
    !equal(snapshotHashOf(manifest), name.hash) && 'the hash in its name is not the one in its manifest',
    archive.compression !== name.compression &&
      !isOldPlainTar &&
      `it is named as ${name.compression}, but holds ${archive.compression}`,
    !codec.accountFile.storesPlainRecords && `it is of version ${codec.version}, which no validator loads`,
    ownGenesis?.status === 'fail' && `it is of another cluster than the genesis file: ${ownGenesis.detail}`,
    trusted !== undefined &&
      trusted !== toBase58(bank.hash) &&
      `its bank hash is ${toBase58(bank.hash)}, but the SlotHashes of --rpc have ${trusted} for slot ${bank.slot}`,
  ].find(Boolean);
}

/** Verifies an archive while it arrives. An incremental needs its `base`, which is not read again. */
export async function checkArrival(arrival: Arrival, standards: Standards, base?: Intact): Promise<Intact> {
  const { context, archive } = arrival;
  const part = { archive, ...(await readWholeMetadata(context, archive)) };
  const fault = faultOfMetadata(arrival, part, standards);
  if (fault) throw refusal(fault);
  if (!base) keepTotalsOf(part);
  const snapshot = new Snapshot(context, pairUp([...(base?.checked.snapshot.parts ?? []), part]));
  const checked = await requireIntact(snapshot, standards.rules?.extras(snapshot));
  return { checked, archives: [...(base?.archives ?? []), await arrival.complete()] };
}

/** Compares an intact snapshot with the trust anchors, and throws if they disagree. `paths` are where it is to lie. */
export function accept(
  { checked, archives }: Intact,
  { anchors, genesis, rules }: Standards,
  paths: string[],
): Accepted {
  const { manifest } = checked.snapshot;
  const demands = anchors.demandsOn(archives.map(({ offer }) => offer));
  const trust = checkTrustedHashes(checked, demands.hashes);
  const error = verificationError(checked, trust.checks);
  if (error) throw error;
  const release = rules?.check(checked, genesis?.genesis, paths);
  const untrusted =
    'nothing vouches for this snapshot: it agrees with its own hashes, which whoever made it could have forged. See --rpc, --known-validator and --expect-hash';
  return {
    archives,
    genesis,
    slot: `${manifest.bank.slot}`,
    bankHash: toBase58(manifest.bank.hash),
    snapshotHash: toBase58(snapshotHashOf(manifest)),
    trust: { anchors: demands.anchors, authenticated: trust.authenticated, uncovered: uncoveredParts(checked) },
    warnings: [
      ...(demands.anchors.length === 0 ? [untrusted] : []),
      ...trust.warnings,
      ...warningsOf(checked),
      ...(release?.warnings ?? []),
    ],
    ...(release && { for: release.loadability }),
  };
}
