import { z } from 'zod';
import type { Authenticated } from '../../checks/trust.js';
import type { Pubkey } from '../../records/layout.js';
import type { Loadability } from '../../rewrite/compatibility.js';
import type { RunOptions } from '../../runtime/context.js';
import { base58Key, callback, count, decimal, type FieldsOf, keyOption, runOptions } from '../../schema/options.js';

/** A source, or one of its archives, that `fetchSnapshot` did not use. */
export interface DroppedSource {
  /** The address without any password or key, or the directory of an archive that was already on disk. */
  source: string;
  /** The name of the archive, if the reason concerns one. */
  file?: string;
  /** Why it was not used. */
  reason: string;
}

/** The options of `fetchSnapshot`. */
export interface FetchOptions extends RunOptions {
  /** The directory for the archives. It is created if it is missing. */
  out: string;
  /** The directory for the incremental archive. The default is `out`. */
  incrementalOut?: string;
  /** The directory that holds the genesis file, or is to get it. The default is `out`. */
  genesisOut?: string;
  /** The URL of an RPC node that you trust. It vouches for the bank hash, and lists the peers if no source is given. */
  rpc?: string;
  /** The identities of validators that you trust. One of them must serve each archive's name. This needs `rpc`. */
  knownValidators?: readonly Pubkey[];
  /** The hash in the name of the newest archive, from a source that you trust. */
  expectHash?: Pubkey;
  /** The hash in the name of the full archive, from a source that you trust. */
  expectBaseHash?: Pubkey;
  /** The genesis hash of the cluster. */
  expectGenesisHash?: Pubkey;
  /** The slot that the snapshot must have. With `expectHash`, it also finds an archive that is no longer a peer's newest. */
  slot?: bigint | number;
  /** Takes a full archive and no incremental. */
  fullOnly?: boolean;
  /** Accepts, with a warning, a snapshot that is too old for `rpc` to vouch for. One that `rpc` contradicts is still refused. */
  allowUnvouched?: boolean;
  /** Contacts loopback, link-local and private addresses even if a public server names them. */
  allowPrivate?: boolean;
  /** A release such as `4.4`, or `firedancer`. The report warns if it would not load the snapshot. */
  for?: string;
  /** How many of the peers that `rpc` lists are asked. The default is 256. */
  maxPeers?: number;
  /** How many ranges are read at once from a host that serves ranges. The default is 8. */
  connections?: number;
  /** How many seconds a download waits for a peer that has stopped answering, if no other is better. The default is 600. */
  patience?: number;
  /** Called at once when a source or an archive is dropped. */
  onDrop?: (dropped: DroppedSource) => void;
}

const directory = z.string().min(1);

export const fetchOptions = z.strictObject({
  ...runOptions,
  out: directory,
  incrementalOut: directory.optional(),
  genesisOut: directory.optional(),
  rpc: z.string().optional(),
  knownValidators: z.array(keyOption).min(1).readonly().optional(),
  expectHash: keyOption.optional(),
  expectBaseHash: keyOption.optional(),
  expectGenesisHash: keyOption.optional(),
  slot: z.union([z.bigint().nonnegative(), count]).transform(BigInt).optional(),
  fullOnly: z.boolean().optional(),
  allowUnvouched: z.boolean().optional(),
  allowPrivate: z.boolean().optional(),
  for: z.string().optional(),
  maxPeers: z.int().min(1).default(256),
  connections: z.int().min(1).max(64).default(8),
  patience: z.number().nonnegative().optional(),
  onDrop: callback<(dropped: DroppedSource) => void>().optional(),
} satisfies FieldsOf<FetchOptions>);

export type FetchRequest = z.output<typeof fetchOptions>;

/** What shows that a fetched snapshot is the cluster's. */
export interface FetchTrust {
  /**
   * What vouched for it: the bank hash in the SlotHashes sysvar of `rpc`, the names that `knownValidators` serve, or
   * `expectHash`. The list is empty if nothing did.
   */
  anchors: ('slot-hashes' | 'known-validators' | 'expect-hash')[];
  /** Which accounts they vouch for: `all`, those in the `incremental` archive, those written in the `slot`, or `none`. */
  authenticated: Authenticated;
  /** The parts of the snapshot that could have been changed without any hash showing it. */
  uncovered: string[];
}

/** An archive that `fetchSnapshot` has verified. */
export interface FetchedArchive {
  /** Where it lies. */
  path: string;
  /** Its slot, as a decimal string. */
  slot: string;
  /** Its size in bytes. */
  size: number;
  /** The peer that sent it. It is missing for an archive that was already there. */
  source?: string;
}

/** The result of `fetchSnapshot`. */
export interface FetchReport {
  /** This is always true, since a failure throws. */
  ok: true;
  /** The paths of the full archive and, if there is one, of the incremental. */
  files: string[];
  /** More about each of `files`. */
  archives: FetchedArchive[];
  /** The path of the genesis file. It is missing if there was none, and no source served one. */
  genesis?: string;
  /** The slot of the newest archive, as a decimal string. */
  slot: string;
  /** The bank hash of that slot, in base58. */
  bankHash: string;
  /** The hash in the newest archive's name, in base58. */
  snapshotHash: string;
  /** What shows that the snapshot is the cluster's. */
  trust: FetchTrust;
  /** The sources and archives that were not used, each with the reason. */
  dropped: DroppedSource[];
  /** What the operator should know before starting a validator. */
  warnings: string[];
  /** Whether the release in the option `for` would load the snapshot. */
  for?: Loadability;
}

export const fetchReport = z.object({
  ok: z.literal(true),
  files: z.array(z.string()),
  archives: z.array(
    z.object({
      path: z.string(),
      slot: decimal,
      size: count,
      source: z.string().optional(),
    } satisfies FieldsOf<FetchedArchive>),
  ),
  genesis: z.string().optional(),
  slot: decimal,
  bankHash: base58Key,
  snapshotHash: base58Key,
  trust: z.object({
    anchors: z.array(z.enum(['slot-hashes', 'known-validators', 'expect-hash'])),
    authenticated: z.enum(['all', 'incremental', 'slot', 'none']),
    uncovered: z.array(z.string()),
  } satisfies FieldsOf<FetchTrust>),
  dropped: z.array(
    z.object({ source: z.string(), file: z.string().optional(), reason: z.string() } satisfies FieldsOf<DroppedSource>),
  ),
  warnings: z.array(z.string()),
  for: z
    .object({
      release: z.string(),
      loads: z.boolean(),
      proved: z.boolean(),
      obstacles: z.array(z.object({ name: z.string(), detail: z.string() })),
      remedy: z.string().optional(),
    } satisfies FieldsOf<Loadability>)
    .optional(),
} satisfies FieldsOf<FetchReport>);
