import { CLOCK_SYSVAR } from '../bank/addresses.js';
import { isActiveFeature } from '../bank/sysvars.js';
import { viewOf } from '../binary/bytes.js';
import type { Manifest } from '../codecs/manifest.js';
import type { Bank } from '../codecs/wire/bank.js';
import type { StatusCache } from '../codecs/wire/status-cache.js';
import { readClock } from '../decoders/sysvar.js';
import { accountOf } from '../records/found-record.js';
import type { Account } from '../records/layout.js';
import type { Layers } from '../store/layers.js';
import { type Json, RawJson, toJson } from '../text/json.js';
import { RpcError } from './errors.js';
import { LeaderSchedules } from './leader-schedules.js';

/** Answers have the shape that this release of Agave gives them, whichever release wrote the snapshot. */
export const API_VERSION = '4.4.0';

export interface StateParts {
  layers: Layers;
  manifest: Manifest;
  genesisHash: Uint8Array | undefined;
  compress: (bytes: Uint8Array) => Uint8Array;
  /** Large answers are sorted under this directory. */
  scratch: string | undefined;
}

/** The methods answer from this state, which never changes. */
export class ServedState {
  readonly layers: Layers;
  readonly manifest: Manifest;
  readonly bank: Bank;
  readonly genesisHash: Uint8Array | undefined;
  readonly compress: StateParts['compress'];
  readonly scratch: string | undefined;
  /** Most answers carry this as their `context`. */
  readonly context: RawJson;
  /** The time comes from the Clock sysvar, and is undefined if there is none. */
  readonly unixTimestamp: bigint | undefined;
  readonly leaders: LeaderSchedules;
  #statusCache: StatusCache | undefined;

  constructor({ layers, manifest, genesisHash, compress, scratch }: StateParts) {
    this.layers = layers;
    this.manifest = manifest;
    this.bank = manifest.bank;
    this.genesisHash = genesisHash;
    this.compress = compress;
    this.scratch = scratch;
    this.context = new RawJson(toJson({ apiVersion: API_VERSION, slot: this.bank.slot }));
    const clock = this.account(CLOCK_SYSVAR);
    this.unixTimestamp = clock && readClock(clock.data)?.unixTimestamp;
    this.leaders = new LeaderSchedules(manifest, (feature) => this.activationSlot(feature));
  }

  /** The cache is large and few clients ask for it, so it is read on first use. */
  get statusCache(): StatusCache {
    this.#statusCache ??= this.layers.newest.readStatusCache(this.manifest);
    return this.#statusCache;
  }

  account(pubkey: Uint8Array): Account | undefined {
    const found = this.layers.find(pubkey);
    return found && accountOf(found);
  }

  /** Returns undefined if the feature is not active. */
  activationSlot(feature: Uint8Array): bigint | undefined {
    const account = this.account(feature);
    return account && isActiveFeature(account) ? viewOf(account.data).getBigUint64(1, true) : undefined;
  }

  /** Throws if the request's config demands a later slot than the snapshot's. */
  requireSlot({ minContextSlot }: { minContextSlot?: bigint | null }): void {
    const contextSlot = this.bank.slot;
    if ((minContextSlot ?? 0n) <= contextSlot) return;
    throw new RpcError('minContextSlotNotReached', 'Minimum context slot has not been reached', { contextSlot });
  }

  withContext(value: Json): Json {
    return { context: this.context, value };
  }
}
