import { SnapcodecError } from '../../errors.js';
import { checkSeed, seedPresenceFault } from '../checks/account.js';
import { type Check, hasFailed, skipped, verdict } from '../checks/check.js';
import { ARM64_CHECK } from '../checks/code.js';
import { checkForm } from '../checks/form.js';
import { type AccountCommitments, accountCommitments } from '../commitments/account.js';
import { changeCommitment } from '../commitments/delta.js';
import { type DecodeOptions, misfit, type Reading, read } from '../dispatch.js';
import { parseWord, sameWord, type Word, wordToHex } from '../field.js';
import type { MidenObject } from '../model.js';
import { accountIn, changeIn, requireAccount } from '../parts.js';
import { protocolOf } from '../protocols/index.js';
import type { VerifyReport } from '../reports.js';
import { accountFields, otherReport, warningsOf } from './summary.js';

/** The options of `verify`. A word is four felts, or text that `parseWord` reads. */
export interface VerifyOptions extends DecodeOptions {
  /**
   * The commitment, from a source that you trust. For a note file without metadata, give the note's id, or its
   * `detailsCommitment` if the file has no id.
   */
  expectCommitment?: Word | string;
  /** The note root in the header of the block that a note file's proof names. */
  noteRoot?: Word | string;
}

export const toWord = (word: Word | string): Word => (typeof word === 'string' ? parseWord(word) : word);

/** Returns an account's commitments, and the result of every check that needs nothing from outside. */
export function examineAccount(object: MidenObject): { commitments: AccountCommitments; checks: Check[] } {
  const protocol = protocolOf(object.protocol);
  const account = requireAccount(object);
  const commitments = accountCommitments(protocol, account);
  return { commitments, checks: [...checkForm(protocol, object), checkSeed(protocol, account, commitments)] };
}

/** Keeps an operation from building on a damaged object. */
export function requirePassed(noun: string, checks: readonly Check[]): void {
  const failed = checks.find((check) => hasFailed(check) && check.name !== ARM64_CHECK);
  if (failed)
    throw new SnapcodecError('VERIFICATION_FAILED', `the ${noun} fails the check "${failed.name}": ${failed.detail}`);
}

function checkEncoding({ object, faults }: Reading): Check {
  const messages = faults.map((fault) => misfit(object.protocol, object, fault).message);
  return verdict('encoding', messages, 'decodes strictly, to the last byte');
}

function compare(
  name: string,
  noun: string,
  found: string | undefined,
  expected: Word | undefined,
  flag: string,
): Check {
  if (!expected) return skipped(name, `nothing to compare the ${noun} with; pass ${flag}`);
  const faults = found === wordToHex(expected) ? [] : [`the ${noun} is ${found}, not ${wordToHex(expected)}`];
  return verdict(name, faults, `the ${noun} is the expected one`);
}

function checkExpectations(
  found: { id?: string; detailsCommitment?: string; commitment?: string; noteRoot?: string },
  commitment?: Word,
  noteRoot?: Word,
): Check[] {
  const noun = found.commitment ? 'commitment' : found.id ? 'note id' : 'details commitment';
  const value = found.commitment ?? found.id ?? found.detailsCommitment;
  const checks = [compare('commitment', noun, value, commitment, '--expect-commitment')];
  if (found.noteRoot) checks.push(compare('note-root', "proof's note root", found.noteRoot, noteRoot, '--note-root'));
  else if (noteRoot)
    checks.push({ name: 'note-root', status: 'fail', detail: 'the file holds no proof that leads to a note root' });
  return checks;
}

/** An old account with a zero byte after it has the very bytes of a newer one without a seed. */
function explainMissingSeed(check: Check, { object, withTrailingBytes }: Reading): Check {
  const account = accountIn(object);
  const lacksSeed = account && !account.seed && seedPresenceFault(protocolOf(object.protocol), account);
  if (check.name !== 'seed' || !lacksSeed || withTrailingBytes.length === 0) return check;
  return {
    ...check,
    detail: `${check.detail}; or it is an account of ${withTrailingBytes.join(', ')} with a trailing byte`,
  };
}

function accountReport(reading: Reading, kind: 'account' | 'account-file') {
  const { object, faults } = reading;
  const { commitments, checks } = examineAccount(object);
  const fields = accountFields(object, commitments);
  const { id, commitment, vaultRoot, storageCommitment, codeCommitment } = fields;
  // A damaged length can shift the bytes of a secret key into any field. Hashes give nothing away.
  const shown =
    kind === 'account-file' && faults.length > 0
      ? { id, commitment, vaultRoot, storageCommitment, codeCommitment }
      : fields;
  const head = { kind, protocol: object.protocol, protocols: object.protocols, warnings: warningsOf(object) };
  return { ...head, ...shown, checks: checks.map((check) => explainMissingSeed(check, reading)) };
}

/** Among the protocols that fit a delta or a patch, chooses one under which it has the expected commitment. */
function settleProtocol(object: MidenObject, expected: Word): MidenObject {
  const change = changeIn(object);
  if (!change) return object;
  const match = object.protocols.find((version) => sameWord(changeCommitment(protocolOf(version), change), expected));
  return { ...object, protocol: match ?? object.protocol };
}

/**
 * Runs every check that applies to a file, and reports each. It throws only if the bytes cannot be read at all.
 *
 * @example
 * const report = verify(readFileSync('wallet.mac'), { expectCommitment: commitmentFromNode });
 * if (!report.ok) console.log(report.checks.filter(({ status }) => status === 'fail'));
 */
export function verify(bytes: Uint8Array, options: VerifyOptions = {}): VerifyReport {
  const [commitment, noteRoot] = [options.expectCommitment, options.noteRoot].map((word) =>
    word === undefined ? undefined : toWord(word),
  );
  const reading = read(bytes, options);
  const object =
    commitment && options.protocol === undefined ? settleProtocol(reading.object, commitment) : reading.object;
  const report =
    object.kind === 'account' || object.kind === 'account-file'
      ? accountReport(reading, object.kind)
      : { ...otherReport(object), checks: checkForm(protocolOf(object.protocol), object) };
  const checks = [checkEncoding(reading), ...report.checks, ...checkExpectations(report, commitment, noteRoot)];
  return { ok: !checks.some(hasFailed), ...report, checks };
}
