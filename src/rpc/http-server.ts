import { once, setMaxListeners } from 'node:events';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import type { AddressInfo, Socket } from 'node:net';
import { type SnapcodecError, toSnapcodecError } from '../errors.js';
import { type AccessRules, corsHeaders, refusalOf } from './access.js';
import { answer } from './answer.js';
import { Client, ScanQueue } from './client.js';
import { parseRequest } from './request.js';
import type { ServedState } from './state.js';

/** A client is dropped if it takes this long to send its request, or to accept one piece of the answer. */
const PATIENCE_MS = 60_000;
/** Clients reuse an idle connection for up to 90 seconds, and get an error if the server closes it just then. */
const KEEP_ALIVE_MS = 120_000;

export interface HttpSettings {
  access: AccessRules;
  maxBodySize: number;
  maxBatchSize: number;
  maxScans: number;
  onError(error: SnapcodecError): void;
}

/** Resolves to undefined as soon as the body is known to be too large, or if the client hangs up. */
function readBody(request: IncomingMessage, most: number): Promise<Uint8Array | undefined> {
  return new Promise((resolve) => {
    const chunks: Buffer[] = [];
    let size = 0;
    request.on('data', (chunk: Buffer) => {
      size += chunk.length;
      if (size <= most) chunks.push(chunk);
      else resolve(undefined);
    });
    request.on('end', () => resolve(chunks.length === 1 ? chunks[0] : Buffer.concat(chunks)));
    request.on('error', () => resolve(undefined));
  });
}

function sendPlain(response: ServerResponse, status: number, text: string): void {
  response.statusCode = status;
  response.setHeader('content-type', 'text/plain; charset=utf-8');
  response.end(text);
}

/** Answers a request that is no JSON-RPC call, with the status that Agave gives. Returns false for any other. */
function answerOther({ method, url = '', headers }: IncomingMessage, response: ServerResponse): boolean {
  if (method === 'POST') {
    if (/^application\/json\s*(;|$)/i.test(headers['content-type'] ?? '')) return false;
    sendPlain(response, 415, 'The content type must be application/json.\n');
  } else if (method === 'GET' && /^\/health(\?|$)/.test(url)) sendPlain(response, 200, 'ok');
  else {
    response.setHeader('allow', 'OPTIONS, POST');
    if (method === 'OPTIONS') response.end();
    else sendPlain(response, 405, 'This is a Solana JSON-RPC server, which takes POST requests.\n');
  }
  return true;
}

async function sendPiece(response: ServerResponse, socket: Socket, text: string, signal: AbortSignal): Promise<void> {
  signal.throwIfAborted();
  if (response.write(text)) return;
  // A client that stops reading would otherwise keep its place among the scans for ever.
  const timer = setTimeout(() => socket.destroy(), PATIENCE_MS);
  await once(response, 'drain', { signal }).finally(() => clearTimeout(timer));
}

/** This class carries JSON-RPC over HTTP. */
export class HttpServer {
  readonly #state: ServedState;
  readonly #settings: HttpSettings;
  readonly #scans: ScanQueue;
  readonly #server: Server;
  readonly #hangUps = new WeakMap<Socket, AbortSignal>();
  readonly #unfinished = new Set<Promise<void>>();

  constructor(state: ServedState, settings: HttpSettings) {
    this.#state = state;
    this.#settings = settings;
    this.#scans = new ScanQueue(settings.maxScans);
    this.#server = createServer(
      { requestTimeout: PATIENCE_MS, keepAliveTimeout: KEEP_ALIVE_MS },
      (request, response) => {
        const handling = this.#handle(request, response).then(() => void this.#unfinished.delete(handling));
        this.#unfinished.add(handling);
      },
    );
    this.#server.on('connection', (socket) => {
      const controller = new AbortController();
      // A client may pipeline any number of requests, and each of them may listen.
      setMaxListeners(0, controller.signal);
      socket.once('close', () => controller.abort());
      this.#hangUps.set(socket, controller.signal);
    });
  }

  async listen(port: number, host: string): Promise<AddressInfo> {
    await once(this.#server.listen(port, host), 'listening');
    this.#server.on('error', (error) => this.#settings.onError(toSnapcodecError(error)));
    return this.#server.address() as AddressInfo;
  }

  /** Cuts every connection, and resolves when no request uses the state any more. */
  async close(): Promise<void> {
    const closed = new Promise((resolve) => this.#server.close(resolve));
    this.#server.closeAllConnections();
    await closed;
    await Promise.all(this.#unfinished);
  }

  async #handle(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const { access, maxBodySize, maxBatchSize, onError } = this.#settings;
    const { socket, headers } = request;
    const signal = this.#hangUps.get(socket) as AbortSignal;
    try {
      const refusal = refusalOf(headers, access);
      if (refusal) return sendPlain(response, 403, `${refusal}\n`);
      for (const [name, value] of Object.entries(corsHeaders(headers))) response.setHeader(name, value);
      if (answerOther(request, response)) return;
      const body = await readBody(request, maxBodySize);
      if (!body) return sendPlain(response, 413, `The body may have at most ${maxBodySize} bytes.\n`);
      response.setHeader('content-type', 'application/json; charset=utf-8');
      const client = new Client(signal, this.#scans);
      const send = (text: string) => sendPiece(response, socket, text, signal);
      response.end(await answer(parseRequest(body, maxBatchSize), { state: this.#state, client, send, onError }));
    } catch (error) {
      if (!signal.aborted) onError(toSnapcodecError(error));
      // A part of the answer may have been sent, and the client must not take that for the whole.
      socket.destroy();
    }
  }
}
