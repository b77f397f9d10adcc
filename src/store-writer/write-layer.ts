import { statSync } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { formatArchiveName } from '../archive/names.js';
import { toBase58 } from '../binary/base58.js';
import { v1_2_0 } from '../codecs/v1_2_0/index.js';
import { type Content, SyncedFile, syncDirectory, writeSynced } from '../runtime/output.js';
import { Spill } from '../runtime/spill.js';
import type { Survey } from '../snapshot/dedupe/survey.js';
import type { Snapshot } from '../snapshot/open/snapshot.js';
import { type Batch, LATEST, SUPERSEDED_BY_INCREMENTAL } from '../snapshot/scan/batch.js';
import type { TotalsJob, WalkedTotals } from '../snapshot/totals/batch-totals.js';
import { kindOf } from '../snapshot/totals/sizes.js';
import type { Totals } from '../snapshot/totals/totals.js';
import { joinBuckets, SharedBuckets } from '../sort/shared-buckets.js';
import { sortBuckets } from '../sort/sorter.js';
import { MASK_SIZE } from '../store/dead-records.js';
import { INDEX_ROW_SIZE, writeKeyIndex } from '../store/key-index.js';
import { encodeMetadata, type LayerMetadata } from '../store/metadata.js';
import {
  DEAD_FILE,
  type IndexName,
  LAYER_FILES,
  type LayerFile,
  METADATA_FILE,
  TOKEN_INDEXES,
} from '../store/names.js';
import { PageWriter } from '../store/pages.js';
import { BLOCK_ROW_SIZE, STORAGE_ROW_SIZE } from '../store/rows.js';
import { BlockNumbers } from './block-numbers.js';
import { compactIfSparse } from './compact.js';
import { DRAFT_SIZE } from './drafts.js';
import { type Packed, packTask } from './pack-batch.js';
import { LayerTables } from './tables.js';

/** What the pass has found out, and what only the caller knows. */
export interface LayerFacts {
  survey: Survey;
  totals: Totals;
  /** These checks failed, and the user allowed that. */
  mismatches?: readonly string[];
  /** An incremental layer needs the id of its base. */
  baseId?: number;
}

/** A layer keeps the latest record of each account in its own archive. */
const keptKinds = (isTombstone: boolean): number =>
  (1 << kindOf(LATEST, isTombstone)) | (1 << kindOf(SUPERSEDED_BY_INCREMENTAL, isTombstone));

/** Writes one part of a snapshot as a layer: its records while they are read, and all else afterwards. */
export class LayerWriter {
  readonly #snapshot: Snapshot;
  readonly #part: number;
  readonly #directory: string;
  readonly #hasTokenIndexes: boolean;
  /**
   * The base keeps only the tombstones of its last slot, which are in the bank hash. An incremental keeps all, because
   * they hide accounts of the base and are in its hash.
   */
  readonly #tombstonesFrom: bigint;
  readonly #drafts: Spill;
  readonly #indexes: { name: IndexName; rows: SharedBuckets }[];
  readonly #blockNumbers = new BlockNumbers();
  readonly #records: Promise<SyncedFile>;
  #appended: Promise<unknown>;

  /** The writer must be closed. */
  constructor(snapshot: Snapshot, part: number, directory: string, tokenIndexes: boolean) {
    const { context, parts } = snapshot;
    const indexes: IndexName[] = ['pubkeys', 'owners', ...(tokenIndexes ? TOKEN_INDEXES : [])];
    this.#snapshot = snapshot;
    this.#part = part;
    this.#directory = directory;
    this.#hasTokenIndexes = tokenIndexes;
    this.#tombstonesFrom = parts[0].manifest.bank.slot;
    this.#drafts = new Spill(() => context.scratch.file());
    this.#indexes = indexes.map((name) => ({ name, rows: new SharedBuckets(context, INDEX_ROW_SIZE) }));
    this.#records = mkdir(directory, { recursive: true }).then(() => SyncedFile.create(join(directory, 'records')));
    this.#appended = this.#records.catch(() => {});
  }

  /** Jobs must come in archive order. Their batches are hashed and packed side by side, and appended in turn. */
  async add(job: TotalsJob): Promise<WalkedTotals> {
    const { batch } = job;
    const indexes = this.#indexes.map(({ name, rows }) => ({ name, target: rows.target(batch.records.length) }));
    const firstTicket = this.#blockNumbers.reserve(batch);
    const packing = { ...job, tombstonesFrom: this.#tombstonesFrom, indexes, firstTicket };
    const result = this.#snapshot.context.workers.run(packTask, packing);
    const turn = Promise.all([result, this.#appended]);
    const appended = turn.then(([{ packed }]) => this.#append(batch, firstTicket, packed));
    this.#appended = appended;
    await appended;
    return (await result).totals;
  }

  async finish({ survey, totals, mismatches = [], baseId }: LayerFacts): Promise<LayerMetadata> {
    const { archive, codec: original, manifest, statusCache } = this.#snapshot.parts[this.#part];
    // The records are in the form of an AppendVec, whatever form they came in.
    const codec = original.accountFile.storesPlainRecords ? original : v1_2_0;
    const slots = survey.inventory.slots.values;
    const tables = new LayerTables(survey, this.#drafts, (storage) =>
      totals.sizes.of(storage, keptKinds(false) | (slots[storage] >= this.#tombstonesFrom ? keptKinds(true) : 0)),
    );
    this.#drafts.discard();
    const checksums = {
      manifest: await this.#writeSummed('manifest', codec.encodeManifest(tables.relist(manifest)).chunks()),
      'status-cache': await this.#writeSummed('status-cache', codec.encodeStatusCache(statusCache).chunks()),
    };
    const id = crc32(`${checksums.manifest}`, tables.checksum);
    const records = await this.#records;
    await records.sync();
    // Windows cannot replace a file that is open.
    await records.close();
    await compactIfSparse(this.#snapshot.context, join(this.#directory, 'records'), tables);
    await this.#writeTables(tables, id);
    const metadata: LayerMetadata = {
      version: codec.version,
      slot: `${manifest.bank.slot}`,
      bankHash: toBase58(manifest.bank.hash),
      liveAccounts: totals.states[this.#part].tally.accounts,
      ...(archive.name && { fileName: formatArchiveName(archive.name) }),
      id,
      ...(baseId !== undefined && { baseId }),
      sizes: this.#sizesOf(LAYER_FILES),
      checksums,
      ...(tables.hasDead && this.#sizesOf([DEAD_FILE])),
      ...(this.#hasTokenIndexes && { tokenIndexes: this.#sizesOf(TOKEN_INDEXES) }),
      ...(mismatches.length > 0 && { mismatches: [...mismatches] }),
    };
    await this.#write(METADATA_FILE, encodeMetadata(metadata));
    await syncDirectory(this.#directory);
    return metadata;
  }

  async close(): Promise<void> {
    const file = await this.#records.catch(() => undefined);
    await file?.close();
  }

  async #append({ records, segments }: Batch, firstTicket: number, { ends, drafts, rows }: Packed): Promise<void> {
    this.#blockNumbers.assign(firstTicket, this.#drafts.size / DRAFT_SIZE, drafts.length / DRAFT_SIZE);
    for (const [index, dealt] of rows.entries()) this.#indexes[index].rows.add(dealt);
    this.#drafts.append(drafts);
    await (await this.#records).append(segments.map(({ start }, index) => records.subarray(start, ends[index])));
  }

  #sizesOf<Name extends string>(names: readonly Name[]): Record<Name, number> {
    const sizes = names.map((name) => [name, statSync(join(this.#directory, name)).size]);
    return Object.fromEntries(sizes);
  }

  #write(name: string, content: Content): Promise<void> {
    return writeSynced(join(this.#directory, name), content);
  }

  async #writeSummed(name: LayerFile, chunks: Iterable<Uint8Array>): Promise<number> {
    let checksum = 0;
    function* summed() {
      for (const chunk of chunks) {
        if (chunk.length > 0) checksum = crc32(chunk, checksum);
        yield chunk;
      }
    }
    await this.#write(name, summed());
    return checksum;
  }

  async #writeTables(tables: LayerTables, id: number): Promise<void> {
    await this.#write('storages', new PageWriter(STORAGE_ROW_SIZE, id).write(tables.storageRows()));
    await this.#write('blocks', new PageWriter(BLOCK_ROW_SIZE, id).write(tables.blocks.chunks()));
    if (tables.hasDead) await this.#write(DEAD_FILE, new PageWriter(MASK_SIZE, id).write(tables.masks.chunks()));
    tables.blocks.discard();
    tables.masks.discard();
    for (const { rows } of this.#indexes) rows.finish();
    for (const { name, rows } of this.#indexes) {
      const sorted = sortBuckets(this.#snapshot.context, joinBuckets([rows]));
      await this.#write(name, writeKeyIndex(this.#blockNumbers.redeem(sorted), id));
      await rows.remove();
    }
  }
}
