// No Miden object states its protocol, and a bare one not even its kind. So every reading is tried to the last byte.
import { encode as encodeWire, type Wire } from '../binary/wire.js';
import { SnapcodecError } from '../errors.js';
import { seedPresenceFault } from './checks/account.js';
import { counted, hasFailed } from './checks/check.js';
import { checkForm } from './checks/form.js';
import { codeFormat, kindByMagic, laterProtocol } from './marks.js';
import type { Kind, MidenObject } from './model.js';
import { accountIn } from './parts.js';
import type { Protocol } from './protocol.js';
import { protocolOf, protocols, SUPPORTED, unsupported } from './protocols/index.js';
import { objectWires } from './wire/objects.js';
import { TolerantCursor } from './wire/primitives.js';

export interface DecodeOptions {
  /** Such as `0.13`. By default, the oldest that fits and under which the code matches its digests. */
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
  /** Missing if the layout does not fit. The last fault then says why. */
  object?: MidenObject;
  faults: SnapcodecError[];
  /** How many bytes made sense. */
  reach: number;
}

const BARE_KINDS: Kind[] = ['account', 'note', 'delta'];

export const WHY_NOT_MOVED =
  'a Miden object cannot move to another protocol: its id and commitments are hashes that each protocol computes in its own way, so the result would be another object (see MIGRATIONS.md)';

/** In a damaged account file, whatever is read may be part of a secret key. */
function withoutValues({ code, reason, offset, path, expected }: SnapcodecError): SnapcodecError {
  return new SnapcodecError(code, reason, { offset, path, expected });
}

function attempt(bytes: Uint8Array, protocol: Protocol, kind: Kind): Attempt {
  const cursor = new TolerantCursor(bytes);
  const { faults } = cursor;
  let object: MidenObject | undefined;
  let reach: number;
  try {
    const value = objectWires(protocol)[kind].read(cursor);
    object = { kind, protocol: protocol.version, protocols: [], value } as MidenObject;
    reach = cursor.offset;
    if (cursor.remaining > 0)
      faults.push(cursor.error(`${counted(cursor.remaining, 'trailing byte')} after the end of the ${kind}`));
  } catch (error) {
    if (!(error instanceof SnapcodecError)) throw error;
    faults.push(error);
    reach = error.offset ?? 0;
  }
  return { protocol, object, reach, faults: kind === 'account-file' ? faults.map(withoutValues) : faults };
}

const isExact = ({ object, faults }: Attempt) => object !== undefined && faults.length === 0;

/** Almost any bytes pass for the start of a delta. In a file with code, such a reading counts once it gets there. */
function discounted(attempt: Attempt, kind: Kind, hasCode: boolean): Attempt {
  const delta = attempt.object?.kind === 'delta' ? attempt.object.value : undefined;
  const reachedCode = delta
    ? delta.code !== null
    : attempt.faults.some(({ path }) => /^(code|nonceDelta)/.test(path ?? ''));
  return kind === 'delta' && hasCode && !reachedCode && !isExact(attempt) ? { ...attempt, reach: 0 } : attempt;
}

/** Best first: the reading that gets furthest is the one that the writer meant. */
function compareAttempts(a: Attempt, b: Attempt): number {
  return b.reach - a.reach || Number(!a.object) - Number(!b.object) || a.faults.length - b.faults.length;
}

function isWellFormed({ protocol, object }: Attempt): boolean {
  if (!object) return false;
  const account = accountIn(object);
  return !(account && seedPresenceFault(protocol, account)) && !checkForm(protocol, object).some(hasFailed);
}

/** The readings that are as good as the first. */
function bestOf(attempts: Attempt[]): Attempt[] {
  const [first] = attempts;
  return attempts.filter((other) => compareAttempts(first, other) === 0 && other.object?.kind === first.object?.kind);
}

/** Protocols that share a layout can still differ in their opcodes and in their rule on seeds. */
function likeliest(best: Attempt[]): Attempt {
  return (best.length > 1 && best.find(isWellFormed)) || best[0];
}

function refuseLater(bytes: Uint8Array, { object, faults }: Attempt): void {
  const name = laterProtocol(bytes);
  if (name && (!object || faults.length > 0)) throw unsupported(name);
  const hasLaterIds = faults.length > 0 && faults.every(({ code }) => code === 'UNSUPPORTED_PROTOCOL');
  if (object && hasLaterIds) throw unsupported('0.15 or later');
}

/** With neither a magic nor code, it may be a damaged delta, but is more likely not ours at all. */
function notMiden(fault: SnapcodecError): SnapcodecError {
  const closest = `the closest reading fails with: ${withoutValues(fault).message}`;
  return new SnapcodecError('BAD_ENCODING', `not a Miden account, note or delta of protocol ${SUPPORTED}; ${closest}`);
}

/** Every reading, best first. Throws if the file is of a later protocol, or shows no sign of being Miden's. */
function allAttempts(bytes: Uint8Array): Attempt[] {
  const marked = kindByMagic(bytes);
  const hasCode = codeFormat(bytes) !== undefined;
  const attempts = (marked ? [marked] : BARE_KINDS)
    .flatMap((kind) => protocols.all().map((protocol) => discounted(attempt(bytes, protocol, kind), kind, hasCode)))
    .sort(compareAttempts);
  const [{ object, faults }] = attempts;
  refuseLater(bytes, attempts[0]);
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

/** As `decode`, but it reads on past the faults that the SDKs let through, and returns them. */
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

/** Decodes any Miden object, strictly: `encode` gives the same bytes back. Byte strings in it are views of `bytes`. */
export function decode(bytes: Uint8Array, options: DecodeOptions = {}): MidenObject {
  const { object, faults } = read(bytes, options);
  if (faults.length > 0) throw misfit(object.protocol, object, faults[0]);
  return object;
}

/** Refuses an object whose `protocol` is not one of its `protocols`, and a value that would not decode again. */
export function encode(object: MidenObject): Uint8Array {
  const protocol = protocolOf(object.protocol);
  if (!object.protocols.includes(protocol.version)) throw new SnapcodecError('CANNOT_CONVERT', WHY_NOT_MOVED);
  const bytes = encodeWire(objectWires(protocol)[object.kind] as Wire<unknown>, object.value);
  const [fault] = attempt(bytes, protocol, object.kind).faults;
  if (fault)
    throw new SnapcodecError(
      'CANNOT_CONVERT',
      `protocol ${protocol.version} cannot hold this value: ${fault.reason}`,
      fault,
    );
  return bytes;
}
