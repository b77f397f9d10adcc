import { execFileSync, spawnSync } from 'node:child_process';
import { createCipheriv, createHash } from 'node:crypto';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect } from 'chai';
import { openArchive } from '../../dist/archive/open.js';
import { packArchive } from '../../dist/archive/write.js';
import { SnapcodecError } from '../../dist/errors.js';
import { withContext } from '../../dist/runtime/context.js';

export const MiB = 2 ** 20;

/** Call inside `describe`. Returns a function that gives a path in a fresh folder, and writes `bytes` there if given. */
export function useFolder() {
  let folder;
  beforeEach(() => {
    folder = mkdtempSync(join(tmpdir(), 'snapcodec-test-'));
  });
  afterEach(() => rmSync(folder, { recursive: true, force: true }));
  return (name = '', bytes = undefined) => {
    if (bytes !== undefined) writeFileSync(join(folder, name), bytes);
    return join(folder, name);
  };
}

/** Seeded bytes that do not compress. */
export function noise(size, seed = 0) {
  return createCipheriv('aes-128-ctr', Buffer.alloc(16, seed), Buffer.alloc(16)).update(Buffer.alloc(size));
}

/** Seeded bytes with literals, runs and matches of many lengths and distances. */
export function mixed(size, seed = 0) {
  const bytes = noise(size, seed);
  for (let at = 64; at + 700 < size; at += 5 + (bytes[at] % 90)) {
    const distance = 1 + ((bytes[at] & 1 ? bytes[at + 1] % 9 : bytes.readUInt16LE(at + 1)) % at);
    for (const end = at + (bytes[at + 3] < 16 ? 600 : bytes[at + 3] % 70); at < end; at++)
      bytes[at] = bytes[at - distance];
  }
  return bytes;
}

/** Skips the test if the system lacks the program, or has another of that name. */
export function requireTool(test, tool, maker = /./) {
  const { error, stdout, stderr } = spawnSync(tool, ['--version'], { input: '', encoding: 'latin1' });
  if (error || !maker.test(stdout + stderr)) test.skip();
}

export function run(tool, args, input) {
  return execFileSync(tool, args, { input, maxBuffer: 2 ** 30, stdio: 'pipe' });
}

/** A GNU header. `fields` maps offsets to text or bytes that are written over it, before the checksum is. */
export function header(name, size, flag = '0', fields = {}) {
  const block = Buffer.alloc(512);
  const all = { 0: name, 124: octal(size), 148: ' '.repeat(8), 156: flag, 257: 'ustar  ', ...fields };
  for (const [offset, value] of Object.entries(all)) block.set(Buffer.from(value), Number(offset));
  block.write(`${octal(block.reduce((sum, byte) => sum + byte)).slice(4)}`, 148);
  return block;
}

export function octal(value) {
  return `${value.toString(8).padStart(11, '0')}\0`;
}

export function base256(value) {
  return Buffer.from(`80${value.toString(16).padStart(22, '0')}`, 'hex');
}

export function member(name, body, flag, fields) {
  const bytes = Buffer.from(body);
  return Buffer.concat([header(name, bytes.length, flag, fields), bytes, Buffer.alloc(-bytes.length & 511)]);
}

export function tarOf(...members) {
  return Buffer.concat([...members, Buffer.alloc(1024)]);
}

export function tarOfFiles(files) {
  return tarOf(...Object.entries(files).map(([path, body]) => member(path, body)));
}

/** Lends each piece from one buffer, and spoils it afterwards, as the rules for borrowed chunks allow. */
export async function* lend(bytes, size = 65536) {
  const buffer = new Uint8Array(Math.min(size, bytes.length));
  for (let at = 0; at < bytes.length; at += size) {
    const piece = bytes.subarray(at, at + size);
    buffer.set(piece);
    yield buffer.subarray(0, piece.length);
    buffer.fill(0xee);
  }
}

/** Path to SHA-256, for files given as path to bytes. */
export function digests(files) {
  const digest = (bytes) => createHash('sha256').update(bytes).digest('hex');
  return Object.fromEntries(Object.entries(files).map(([path, bytes]) => [path, digest(bytes)]));
}

/** One whole pass: the entries, and the digests of the files among them. */
export async function pass(archive) {
  const entries = [];
  const files = {};
  for await (const { chunks, ...entry } of archive.entries()) {
    const hash = createHash('sha256');
    for await (const chunk of chunks()) hash.update(chunk);
    entries.push(entry);
    if (entry.type === 'file') files[entry.path] = hash.digest('hex');
  }
  return { archive, entries, files, facts: archive.facts };
}

/** Calls `use` with the open archive. Bytes are given to it as a stream. */
export function withArchive(input, options, use) {
  return withContext({ threads: 1, ...options }, async (context) =>
    use(await openArchive(context, input instanceof Uint8Array ? lend(input) : input, options), context),
  );
}

export function read(input, options = {}) {
  return withArchive(input, options, pass);
}

export function pack(files, options, threads = 1, chunkSize = 65536) {
  const entries = Object.entries(files).map(([path, body]) => {
    return { path, type: 'file', size: body.length, chunks: lend(Buffer.from(body), chunkSize) };
  });
  return packEntries(entries, options, threads);
}

export function packEntries(entries, options, threads = 1) {
  return withContext({ threads }, async (context) => {
    const chunks = [];
    for await (const chunk of packArchive(context, entries, options)) chunks.push(Buffer.from(chunk));
    return Buffer.concat(chunks);
  });
}

export async function failure(promise, code, words = /./) {
  const error = await promise.then(
    () => expect.fail(`no error, expected ${code}`),
    (thrown) => thrown,
  );
  expect(error).to.be.instanceOf(SnapcodecError);
  expect(error.code, error.message).to.equal(code);
  expect(error.message).to.match(words);
  return error;
}
