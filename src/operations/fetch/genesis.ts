import { lstatSync } from 'node:fs';
import { join } from 'node:path';
import { GENESIS_FILE, GENESIS_FILES } from '../../archive/ledger/listing.js';
import { request } from '../../archive/sources/http.js';
import { toBase58 } from '../../binary/base58.js';
import { SnapcodecError } from '../../errors.js';
import { publishFile } from '../../runtime/output.js';
import { type GenesisFile, readGenesisFile } from '../../snapshot/open/genesis-file.js';
import { refusal } from './drops.js';
import { urlAt } from './offers.js';
import { admitFor, type Peer } from './peers.js';
import { readBody, type TrustedNode } from './rpc.js';
import { type Session, withDeadline, withOwnContext } from './session.js';

const SERVED_NAME = 'genesis.tar.bz2';
/** Public clusters' files are far below 1 MiB. A test ledger's holds every account that it was started with. */
const LARGEST_PACKED = 64 * 2 ** 20;
const LARGEST_UNPACKED = 256 * 2 ** 20;
const PROBE_TIMES = 8;
const MOST_PEERS_ASKED = 4;

/** The cluster's genesis hash and genesis file, as far as they are known. */
export class ClusterGenesis {
  hash: string | undefined;
  readonly #session: Session;
  readonly #directory: string;
  readonly #served = new Map<Peer, GenesisFile | undefined>();
  #onDisk: GenesisFile | undefined;

  private constructor(session: Session) {
    this.#session = session;
    this.#directory = session.request.genesisOut ?? session.request.out;
  }

  /** Takes the hash from the user's option, the file on disk and the trusted node, which must all agree. */
  static async settle(session: Session, rpc: TrustedNode | undefined): Promise<ClusterGenesis> {
    const genesis = new ClusterGenesis(session);
    const paths = GENESIS_FILES.map((name) => join(genesis.#directory, name));
    const path = paths.find((each) => lstatSync(each, { throwIfNoEntry: false }));
    if (path) genesis.#onDisk = await withOwnContext(session, {}, (context) => readGenesisFile(context, path));
    const [first, ...others] = [
      ['--expect-genesis-hash', session.request.expectGenesisHash],
      [path, genesis.#onDisk && toBase58(genesis.#onDisk.hash)],
      ['the --rpc node', await rpc?.call('getGenesisHash')],
    ].filter(([, hash]) => hash);
    const other = others.find(([, hash]) => hash !== first[1]);
    if (other) {
      const reason = `these are two clusters: ${first[0]} has the genesis hash ${first[1]}, and ${other[0]} has ${other[1]}`;
      throw new SnapcodecError('USAGE', reason);
    }
    genesis.hash = first?.[1];
    return genesis;
  }

  /** The file that an archive from `sender` must agree with. It throws if the sender serves another cluster's. */
  async fileFor(sender: Peer | undefined, peers: readonly Peer[]): Promise<GenesisFile | undefined> {
    const fits = (file?: GenesisFile) => file && (this.hash === undefined || toBase58(file.hash) === this.hash);
    const settled = this.#onDisk ?? (this.hash === undefined ? undefined : [...this.#served.values()].find(fits));
    if (settled) return settled;
    const own = sender && (await this.#servedBy(sender));
    if (own && !fits(own))
      throw refusal(`its genesis file has the hash ${toBase58(own.hash)}, and the cluster's is ${this.hash}`);
    // Without a hash to go by, one peer's file must not be able to discredit another peer's archive.
    if (own || (sender && this.hash === undefined)) return own;
    for (const peer of peers.filter(({ isSource }) => isSource).slice(0, MOST_PEERS_ASKED)) {
      const file = await this.#servedBy(peer);
      if (fits(file)) return file;
    }
    return undefined;
  }

  /** Returns the path. Only `genesis.bin` is written, because the hash covers nothing else in the served archive. */
  async place(file: GenesisFile | undefined): Promise<string | undefined> {
    if (this.#onDisk) return this.#onDisk.label;
    const path = join(this.#directory, GENESIS_FILE);
    if (file) await publishFile(path, file.bytes);
    else
      this.#session.context.warn(
        `${path} is missing, and no source served it, so the snapshot was not compared with it`,
      );
    return file && path;
  }

  async #servedBy(peer: Peer): Promise<GenesisFile | undefined> {
    if (!this.#served.has(peer)) {
      const { drops } = this.#session;
      const file = await this.#download(peer).catch((error) => {
        drops.add(peer.label, drops.peersFault(error).reason, SERVED_NAME);
        return undefined;
      });
      this.#served.set(peer, file);
    }
    return this.#served.get(peer);
  }

  async #download(peer: Peer): Promise<GenesisFile> {
    const { tuning } = this.#session;
    const bytes = await withDeadline(this.#session, PROBE_TIMES * tuning.probeMs, async (signal) => {
      const options = { admit: admitFor(peer), silenceMs: tuning.patience.silenceMs, signal };
      return readBody(await request(urlAt(peer, SERVED_NAME), options), LARGEST_PACKED);
    });
    return withOwnContext(this.#session, { limits: { statusCacheSize: LARGEST_UNPACKED } }, async (context) => {
      const copy = context.scratch.file();
      copy.append(bytes);
      const file = await readGenesisFile(context, copy.path).catch((error: SnapcodecError) => {
        // The reader takes a bad file for a wrong option, but this one is the peer's.
        throw error.code === 'USAGE' ? refusal(error.reason) : error;
      });
      return { ...file, label: `${peer.label}/${SERVED_NAME}` };
    });
  }
}
