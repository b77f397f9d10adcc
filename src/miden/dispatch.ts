// No Miden object states its protocol, and most do not state their kind, so every reading is tried to the last byte.
import { encode as encodeWire, type Wire } from '../binary/wire.js';
import { SnapcodecError } from '../errors.js';
import { seedPresenceFault } from './checks/account.js';
import { counted, hasFailed } from './checks/check.js';
import { checkForm } from './checks/form.js';
import { codeFormat, kindByFrame, kindByMagic, PROTOBUF_START } from './marks.js';
import type { Kind, MidenObject } from './model.js';
import { accountIn, changeIn } from './parts.js';
import type { Protocol } from './protocol.js';
import { protocolOf, protocols, SUPPORTED } from './protocols/index.js';
import { refuseCodeFile, refuseOtherProtocol } from './unsupported.js';
import { objectWires } from './wire/objects.js';
import { TolerantCursor } from './wire/primitives.js';

/** The options of `decode`. */
export interface DecodeOptions {
  /** The protocol to read as, such as `0.13`. By default it is the oldest that fits and under which the checks pass. */
  protocol?: string;
}

/** An object whose layout is clear, with the faults that a strict decoder would refuse it for. */
export interface Reading {
  object: MidenObject;
  faults: SnapcodecError[];
  /** The protocols under which the bytes are also a whole object, with something after it. */
  withTrailingBytes: string[];
}

interface Attempt {
  protocol: Protocol;
  kind: Kind;
  /** This is missing if the layout does not fit. The last fault then says why. */
  object?: MidenObject;
  faults: SnapcodecError[];
  /** How many bytes made sense. */
  reach: number;
}

const BARE_KINDS: Kind[] = ['account', 'note', 'delta', 'patch'];

export const WHY_NOT_MOVED =
  'a Miden object cannot move to another protocol: its id and commitments are hashes that each protocol computes in its own way, so the result would be another object (see MIGRATIONS.md)';

/** In a damaged account file, whatever is read may be part of a secret key. Damage can also hide that it is one. */
function withoutValues({ code, reason, offset, path, expected }: SnapcodecError): SnapcodecError {
  return new SnapcodecError(code, reason, { offset, path, expected });
}

function wireOf(protocol: Protocol, kind: Kind): Wire<unknown> {
  const wire = objectWires(protocol)[kind];
  if (!wire) throw new SnapcodecError('CANNOT_CONVERT', `protocol ${protocol.version} has no ${kind}`);
  return wire as Wire<unknown>;
}

function attempt(bytes: Uint8Array, protocol: Protocol, kind: Kind): Attempt {
  const cursor = new TolerantCursor(bytes);
  const { faults } = cursor;
  let object: MidenObject | undefined;
  let reach: number;
  try {
    const value = wireOf(protocol, kind).read(cursor);
    object = { kind, protocol: protocol.version, protocols: [], value } as MidenObject;
    reach = cursor.offset;
    if (cursor.remaining > 0)
      faults.push(cursor.error(`${counted(cursor.remaining, 'trailing byte')} after the end of the ${kind}`));
  } catch (error) {
    if (!(error instanceof SnapcodecError)) throw error;
    faults.push(error);
    reach = error.offset ?? 0;
  }
  const mayHoldKeys = kind === 'account-file' || (reach < bytes.length && kindByMagic(bytes) !== 'note-file');
  return { protocol, kind, object, reach, faults: mayHoldKeys ? faults.map(withoutValues) : faults };
}

const isExact = ({ object, faults }: Attempt) => object !== undefined && faults.length === 0;

/** Almost any bytes pass for the start of a delta. In a file with code, such a reading counts once it gets to the code. */
function discounted(attempt: Attempt, hasCode: boolean): Attempt {
  const { kind, object, faults } = attempt;
  if (!hasCode || isExact(attempt) || (kind !== 'delta' && kind !== 'patch')) return attempt;
  const reachedCode = object ? changeIn(object)?.code : faults.some(({ path }) => /^(code|nonce)/.test(path ?? ''));
  return reachedCode ? attempt : { ...attempt, reach: 0 };
}

/** Sorts the best first. The reading that gets furthest is the one that the writer meant. */
function compareAttempts(a: Attempt, b: Attempt): number {
  return b.reach - a.reach || Number(!a.object) - Number(!b.object) || a.faults.length - b.faults.length;
}

function isWellFormed({ protocol, object }: Attempt): boolean {
  if (!object) return false;
  const account = accountIn(object);
  return !(account && seedPresenceFault(protocol, account)) && !checkForm(protocol, object).some(hasFailed);
}

/** Returns the readings that are as good as the first. */
function bestOf(attempts: Attempt[]): Attempt[] {
  const [first] = attempts;
  return attempts.filter((other) => compareAttempts(first, other) === 0 && other.object?.kind === first.object?.kind);
}

/** Protocols that share a layout can still differ in their opcodes and in their rule on seeds. */
function likeliest(best: Attempt[]): Attempt {
  return (best.length > 1 && best.find(isWellFormed)) || best[0];
}

/** A file with neither a magic nor code may be a damaged delta, but it is more likely not Miden's at all. */
function notMiden(fault: SnapcodecError): SnapcodecError {
  const closest = `the closest reading fails with: ${withoutValues(fault).message}`;
  return new SnapcodecError('BAD_ENCODING', `not a Miden account, note or delta of protocol ${SUPPORTED}; ${closest}`);
}

function attemptsAs(bytes: Uint8Array, kinds: readonly Kind[], hasCode: boolean): Attempt[] {
  return kinds
    .flatMap((kind) =>
      protocols.all().flatMap((protocol) => (objectWires(protocol)[kind] ? attempt(bytes, protocol, kind) : [])),
    )
    .map((each) => discounted(each, hasCode))
    .sort(compareAttempts);
}

/** Returns every reading, best first. It throws if the file is of another protocol, or shows no sign of being Miden's. */
function allAttempts(bytes: Uint8Array): Attempt[] {
  const marked = kindByMagic(bytes);
  const hasCode = codeFormat(bytes) !== undefined;
  const unmarked: Kind[] = bytes[0] === PROTOBUF_START ? [...BARE_KINDS, 'account-file', 'note-file'] : BARE_KINDS;
  const attempts = attemptsAs(bytes, marked ? [marked] : unmarked, hasCode);
  if (isExact(attempts[0])) return attempts;
  refuseCodeFile(bytes);
  refuseOtherProtocol(bytes);
  // A bare object can begin like a Protobuf file by chance, so that mark counts only once nothing has fitted.
  const framed = kindByFrame(bytes);
  if (framed) return attempts.filter(({ kind }) => kind === framed);
  const [{ object, faults }] = attempts;
  if (!marked && !hasCode && (!object || faults.length > 1)) throw notMiden(faults[faults.length - 1]);
  return attempts;
}

const versionsOf = (attempts: Attempt[]) => attempts.map(({ protocol }) => protocol.version);

export function misfit(
  version: string,
  { protocols: fitting }: Pick<MidenObject, 'protocols'>,
  fault: SnapcodecError,
): SnapcodecError {
  if (fitting.includes(version)) return fault;
  return new SnapcodecError(
    fault.code,
    `the file fits protocol ${fitting.join(', ')}; read as ${version}, ${fault.reason}`,
    fault,
  );
}

/** Works like `decode`, but reads on past the faults that the SDKs let through, and returns them. */
export function read(bytes: Uint8Array, options: DecodeOptions = {}): Reading {
  const wanted = options.protocol === undefined ? undefined : protocolOf(options.protocol);
  const attempts = allAttempts(bytes);
  const best = bestOf(attempts);
  const fitting = versionsOf(best);
  const chosen = attempts.find(({ protocol }) => protocol === wanted) ?? likeliest(best);
  if (!chosen.object) {
    const fault = chosen.faults[chosen.faults.length - 1];
    throw isExact(best[0]) ? misfit(chosen.protocol.version, { protocols: fitting }, fault) : fault;
  }
  const shorter = attempts.filter(({ object, reach }) => object && reach < chosen.reach);
  return {
    object: { ...chosen.object, protocols: fitting },
    faults: chosen.faults,
    withTrailingBytes: versionsOf(shorter),
  };
}

/**
 * Decodes any Miden account, note, delta or patch, and works out its protocol. It accepts only bytes that `encode` gives
 * back, but it runs no checks, so use `verify` on files from others. The result holds views of `bytes`.
 *
 * @example
 * const object = decode(readFileSync('wallet.mac'));
 * if (object.kind === 'account-file') console.log(object.protocol, object.value.account.nonce);
 */
export function decode(bytes: Uint8Array, options: DecodeOptions = {}): MidenObject {
  const { object, faults } = read(bytes, options);
  if (faults.length > 0) throw misfit(object.protocol, object, faults[0]);
  return object;
}

/**
 * Serializes an object. An unchanged object gives the bytes that it came from. It refuses an object whose `protocol` is
 * not one of its `protocols`, and a value that would not decode again.
 *
 * @example
 * writeFileSync('copy.mno', encode(decode(readFileSync('payment.mno'))));
 */
export function encode(object: MidenObject): Uint8Array {
  const protocol = protocolOf(object.protocol);
  if (!object.protocols.includes(protocol.version)) throw new SnapcodecError('CANNOT_CONVERT', WHY_NOT_MOVED);
  const bytes = encodeWire(wireOf(protocol, object.kind), object.value);
  const [fault] = attempt(bytes, protocol, object.kind).faults;
  if (fault)
    throw new SnapcodecError(
      'CANNOT_CONVERT',
      `protocol ${protocol.version} cannot hold this value: ${fault.reason}`,
      fault,
    );
  return bytes;
}
