import { z } from 'zod';
import type { SnapcodecError } from '../../errors.js';
import type { Pubkey } from '../../records/layout.js';
import type { RunOptions } from '../../runtime/context.js';
import { base58Key, callback, decimal, type FieldsOf, keyOption, runOptions } from '../../schema/options.js';

/** The options of `serve`. Aborting `signal` closes the server. */
export interface ServeOptions extends RunOptions {
  /** The TCP port. The default is 8899, and 0 takes any free one. */
  port?: number;
  /** The address to listen on. The default is 127.0.0.1, which only this machine can reach. */
  host?: string;
  /** The path or URL of the ledger's `genesis.bin` or `genesis.tar.bz2`, from which `getGenesisHash` is answered. */
  genesis?: string;
  /** The answer to `getGenesisHash`, if you have no genesis file. */
  genesisHash?: Pubkey;
  /** The web origins whose pages may use the server, such as `http://localhost:3000`, or `*`. The default is none. */
  allowOrigins?: readonly string[];
  /** Names beside `localhost` by which a server on loopback may be reached, as through a proxy, or `*`. */
  allowHosts?: readonly string[];
  /** The most bytes in the body of a request. The default is 51,200, as in Agave. */
  maxBodySize?: number;
  /** The most calls in a batch. The default is 1,000. */
  maxBatchSize?: number;
  /** How many scans run at once, while further ones wait. A scan is a query that reads over 4 MiB. The default is 4. */
  maxScans?: number;
  /** Called when a request fails through the server's fault, as with a damaged store. The server keeps running. */
  onError?: (error: SnapcodecError) => void;
}

/** A browser spells an origin in one way, without a path, so that is what a pasted address is reduced to. */
const origin = z
  .string()
  .refine(
    (text) => text === '*' || (/^[\w+.-]+:\/\/./.test(text) && URL.canParse(text)),
    'expected * or an origin such as http://localhost:3000',
  )
  .transform((text) => (text === '*' ? text : `${new URL(text).protocol}//${new URL(text).host}`));

const hostName = z
  .string()
  .regex(/^(\*|[\w.-]+(:\d+)?)$/, 'expected * or a host name such as rpc.example.com')
  .transform((text) => text.toLowerCase().replace(/:\d+$/, ''));

export const serveOptions = z.strictObject({
  ...runOptions,
  port: z.int().min(0).max(65_535).default(8899),
  host: z.string().min(1).default('127.0.0.1'),
  genesis: z.string().min(1).optional(),
  genesisHash: keyOption.optional(),
  allowOrigins: z.array(origin).readonly().default([]),
  allowHosts: z.array(hostName).readonly().default([]),
  maxBodySize: z
    .int()
    .min(1)
    .max(2 ** 28)
    .default(51_200),
  maxBatchSize: z.int().min(1).default(1000),
  maxScans: z.int().min(1).default(4),
  onError: callback<(error: SnapcodecError) => void>().optional(),
} satisfies FieldsOf<ServeOptions>);

export type ServeSettings = z.output<typeof serveOptions>;

/** What `serve` reports once it listens. */
export interface ServeReport {
  /** Always true, because `serve` throws if it cannot start. */
  ok: true;
  /** The address to give to clients, such as `http://127.0.0.1:8899`. */
  url: string;
  /** The slot of every answer, as a decimal string. */
  slot: string;
  /** The bank hash that the manifest states, in base58. It vouches for the accounts only if `verified` is true. */
  bankHash: string;
  /** False for a store that was written with `allowMismatch` from accounts that do not give the manifest's hashes. */
  verified: boolean;
  /** Whether token accounts are indexed by wallet and by mint. Otherwise each such query scans a token program. */
  tokenIndexes: boolean;
  /** Oddities of the input or the options that did not stop the server. */
  warnings: string[];
}

export const serveReport = z.object({
  ok: z.literal(true),
  url: z.string(),
  slot: decimal,
  bankHash: base58Key,
  verified: z.boolean(),
  tokenIndexes: z.boolean(),
  warnings: z.array(z.string()),
} satisfies FieldsOf<ServeReport>);

/** A running server. It keeps the process alive until it is closed. */
export interface RpcServer extends ServeReport {
  /** Cuts all connections, closes the store and removes temporary files. */
  close(): Promise<void>;
  /** Resolves when the server has been closed, by `close` or by `signal`. It rejects only if `onError` throws. */
  readonly closed: Promise<void>;
}
