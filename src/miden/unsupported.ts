// A sound file that we cannot read must be named as what it is, or its owner would take it for damaged.
import { bufferOf } from '../binary/bytes.js';
import { struct } from '../binary/combinators.js';
import { unit } from '../binary/scalars.js';
import { decode, type Wire } from '../binary/wire.js';
import { SnapcodecError } from '../errors.js';
import { codeFileName, codeFormat, kindByMagic } from './marks.js';
import type { Protocol } from './protocol.js';
import { SUPPORTED, unsupported } from './protocols/index.js';
import { forestReader } from './protocols/v0_10/code.js';
import { v0_10 } from './protocols/v0_10/index.js';
import { v0_14 } from './protocols/v0_14/index.js';
import { FORMAT as LATEST_FORMAT } from './protocols/v0_16/code.js';
import { ACCOUNT_MAGIC, account, objectWires } from './wire/objects.js';
import { withMagic } from './wire/primitives.js';

/** The code of 0.7 and 0.8 has no error messages. That of 0.9 is laid out as in 0.10. */
const v0_8: Protocol = { ...v0_10, code: { ...v0_10.code, readForest: forestReader(unit) } };

/** Up to 0.9 an account file has one key and no count. It has had its magic since 0.8. */
function oldAccountFiles(protocol: Protocol): Wire<unknown>[] {
  const content = struct({ account: account(protocol, true), key: protocol.account.secretKey });
  return [content, withMagic(ACCOUNT_MAGIC, content)];
}

function fits(bytes: Uint8Array, wire: Wire<unknown> | undefined): boolean {
  try {
    return wire !== undefined && decode(wire, bytes) !== undefined;
  } catch (error) {
    if (error instanceof SnapcodecError) return false;
    throw error;
  }
}

/** Up to 0.6 an id is eight bytes, so nothing after it parses. Such a file is known by its key or by its source code. */
function hasOldestMarks(bytes: Uint8Array): boolean {
  const buffer = bufferOf(bytes);
  if (kindByMagic(bytes) === 'account-file') return false;
  const endsInKey = buffer.length > 1282 && buffer.readUInt16BE(buffer.length - 1282) === 0x59;
  const format = codeFormat(bytes);
  if (format === undefined) return buffer.includes('miden::contracts::');
  return format === 0 && endsInKey && buffer[buffer.length - 1283] !== 3 && isOldSeed(buffer.subarray(0, -1282));
}

/** The seed of an account with nonce 0, or no seed after a small nonce, comes right before the key. */
function isOldSeed(start: Buffer): boolean {
  return /(?:0{16}01.{64}|0{10})$/.test(start.subarray(-41).toString('hex'));
}

function isEarlier(bytes: Uint8Array): boolean {
  if (codeFormat(bytes) !== 0) return hasOldestMarks(bytes);
  const { account, note, 'note-file': noteFile } = objectWires(v0_8);
  const layouts = [...oldAccountFiles(v0_10), ...oldAccountFiles(v0_8), account, note, noteFile];
  return layouts.some((wire) => fits(bytes, wire)) || hasOldestMarks(bytes);
}

/** In development builds, the ids of 0.15 came before its code format. */
const development: Protocol = { ...v0_14, account: { ...v0_14.account, idVersion: 1 } };

function isDevelopmentBuild(bytes: Uint8Array): boolean {
  const wires = objectWires(development);
  return codeFormat(bytes) === 2 && (fits(bytes, wires['account-file']) || fits(bytes, wires.account));
}

export function refuseCodeFile(bytes: Uint8Array): void {
  const name = codeFileName(bytes);
  if (name) throw new SnapcodecError('USAGE', `this is ${name}, which holds compiled code and no account or note`);
}

/** Throws if bytes that fit none of our protocols are of another one. */
export function refuseOtherProtocol(bytes: Uint8Array): void {
  if ((codeFormat(bytes) ?? 0) > LATEST_FORMAT) throw unsupported('0.19 or later');
  const named = (name: string) =>
    new SnapcodecError('UNSUPPORTED_PROTOCOL', `this file is from ${name}, and only ${SUPPORTED} are supported`);
  if (isEarlier(bytes)) throw named('a Miden protocol before 0.10');
  if (isDevelopmentBuild(bytes)) throw named('a development build between Miden protocols 0.14 and 0.15');
}
