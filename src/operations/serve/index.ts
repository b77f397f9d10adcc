import { lookup } from 'node:dns/promises';
import type { AddressInfo } from 'node:net';
import { SnapcodecError } from '../../errors.js';
import { HttpServer } from '../../rpc/http-server.js';
import { type Context, withContext } from '../../runtime/context.js';
import { parseOptions } from '../../schema/options.js';
import { inputsOf, type SnapshotInput } from '../../snapshot/open/input.js';
import { openState } from './open-state.js';
import { type RpcServer, type ServeOptions, type ServeReport, type ServeSettings, serveOptions } from './schema.js';

function isLoopback(address: string): boolean {
  return /^(::1$|(::ffff:)?127\.)/.test(address);
}

function urlOf({ address, family, port }: AddressInfo): string {
  return `http://${family === 'IPv6' ? `[${address}]` : address}:${port}`;
}

function cannotListen(error: NodeJS.ErrnoException, { host, port }: ServeSettings): SnapcodecError {
  const cause = error.code === 'EADDRINUSE' ? 'the port is in use, so choose another with --port' : error.message;
  return new SnapcodecError('IO', `cannot listen on ${host}, port ${port}: ${cause}`, {}, { cause: error });
}

/** Opens the input and listens until the context ends. */
async function start(
  context: Context,
  input: SnapshotInput,
  settings: ServeSettings,
  onError: (error: SnapcodecError) => void,
): Promise<ServeReport> {
  const { port, host, allowOrigins, allowHosts } = settings;
  const fail = (error: NodeJS.ErrnoException) => Promise.reject(cannotListen(error, settings));
  const { address } = await lookup(host.replace(/^\[(.*)\]$/, '$1')).catch(fail);
  const state = await openState(context, input, settings);
  // A server that is open to a network is reached by names that it cannot know. Pages are still refused by their origin.
  const hosts = isLoopback(address) || allowHosts.length > 0 ? [host.toLowerCase(), ...allowHosts] : ['*'];
  const server = new HttpServer(state, { ...settings, access: { origins: allowOrigins, hosts }, onError });
  context.defer(() => server.close());
  const url = urlOf(await server.listen(port, address).catch(fail));
  context.throwIfAborted();
  if (!isLoopback(address))
    context.warn(`anyone who can reach ${url} can query it, without a password or a rate limit`);
  const { layers } = state;
  const { slot, bankHash } = layers.newest.metadata;
  const verified = layers.mismatches.length === 0;
  const warnings = [...context.warnings, ...layers.warnings];
  return { ok: true, url, slot, bankHash, verified, tokenIndexes: layers.hasTokenIndexes, warnings };
}

/**
 * Starts a read-only Solana JSON-RPC server on the state of a snapshot, and resolves once it listens. A store is served
 * as it is. Any other input is first verified and written as a temporary store, which suits a small snapshot.
 *
 * @example
 * const server = await serve('store', { port: 0 });
 * const { value } = await createSolanaRpc(server.url).getBalance(wallet).send();
 * await server.close();
 */
export async function serve(input: SnapshotInput, options: ServeOptions = {}): Promise<RpcServer> {
  const settings = parseOptions(serveOptions, options);
  // A stream that fails before it is read must already have a listener, which this call adds.
  inputsOf(input);
  return new Promise((resolve, reject) => {
    const closed: Promise<void> = withContext(settings, (context) => {
      const tell = context.callback(async (error: SnapcodecError) => settings.onError?.(error));
      return new Promise<void>((stop, fail) => {
        const close = () => {
          stop();
          return closed;
        };
        start(context, input, settings, (error) => void tell(error).catch(fail)).then((report) => {
          const onAbort = () => stop();
          context.signal?.addEventListener('abort', onAbort);
          context.defer(() => context.signal?.removeEventListener('abort', onAbort));
          resolve({ ...report, close, closed });
        }, fail);
      });
    });
    closed.catch(reject);
  });
}
