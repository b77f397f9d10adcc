import { locate, SnapcodecError } from '../../errors.js';
import { counted, failureWarnings } from '../../miden/checks/check.js';
import { checkForm } from '../../miden/checks/form.js';
import { noteCommitments } from '../../miden/commitments/note.js';
import { WHY_NOT_MOVED } from '../../miden/dispatch.js';
import { wordToHex } from '../../miden/field.js';
import type { MidenObject, Note } from '../../miden/model.js';
import { applyDelta } from '../../miden/operations/apply.js';
import { diff } from '../../miden/operations/diff.js';
import { inspect } from '../../miden/operations/inspect.js';
import { prove, witnessReport } from '../../miden/operations/prove.js';
import { stripKeys } from '../../miden/operations/strip-keys.js';
import { accountFields, warningsOf } from '../../miden/operations/summary.js';
import { type VerifyOptions, verify } from '../../miden/operations/verify.js';
import { toVmInputs } from '../../miden/operations/vm-inputs.js';
import { type WrapOptions, wrapNote } from '../../miden/operations/wrap.js';
import { keysIn, requireAccount } from '../../miden/parts.js';
import { protocolOf } from '../../miden/protocols/index.js';
import type { ApplyReport, ProveReport, StripKeysReport, WrapReport } from '../../miden/schemas.js';
import { idToHex } from '../../miden/wire/account-id.js';
import { isStandardOutput } from '../flags.js';
import { printResult, say, warn } from '../output.js';
import { type ReadFlags, readObject, type WriteFlags, withFile, writeObject, writeOutput } from './files.js';
import { renderDiff, renderInspect, renderProve, renderVerify } from './render.js';

function finish<Report extends { ok: boolean; warnings: string[] }>(
  report: Report,
  flags: Partial<WriteFlags>,
  render: (report: Report) => string[],
): void {
  for (const warning of report.warnings) warn(warning);
  // When the output itself went to stdout, the summary must stay out of it.
  if (flags.out !== undefined && isStandardOutput(flags.out)) for (const line of render(report)) say(line);
  else printResult(report, flags.json, render);
  if (!report.ok) process.exitCode = 1;
}

const wrote = ([file = 'to stdout']: string[]) => `Wrote ${file}`;

/** An operation goes on past a failed check that shows no damage, and the user should still hear of it. */
function resultWarnings(object: MidenObject): string[] {
  return [...warningsOf(object), ...failureWarnings(checkForm(protocolOf(object.protocol), object))];
}

function accountHead(object: MidenObject) {
  const id = idToHex(requireAccount(object).id);
  const kind = object.kind === 'account' ? object.kind : 'account-file';
  return { ok: true, kind, protocol: object.protocol, warnings: resultWarnings(object), id } as const;
}

export async function inspectFile(
  file: string,
  flags: ReadFlags & { template?: string; firstSlot?: number; entries?: boolean },
) {
  // The TOML reader and zod take longer to load than all the rest.
  const template =
    flags.template === undefined
      ? undefined
      : await withFile(flags.template, (await import('../../miden/template/parse.js')).parseTemplate);
  const report = inspect(await readObject(file, flags), { template, firstSlot: flags.firstSlot });
  finish(report, flags, () => renderInspect(report, flags.entries === true));
}

export async function verifyFile(file: string, flags: ReadFlags & VerifyOptions) {
  finish(await withFile(file, (bytes) => verify(bytes, flags)), flags, renderVerify);
}

export async function diffFiles(a: string, b: string, flags: ReadFlags) {
  finish(diff(await readObject(a, flags), await readObject(b, flags)), flags, renderDiff);
}

export async function applyFiles(account: string, first: string, more: string[], flags: WriteFlags) {
  let result = await readObject(account, flags);
  for (const file of [first, ...more]) {
    const delta = await readObject(file, flags);
    try {
      result = applyDelta(result, delta);
    } catch (error) {
      throw error instanceof SnapcodecError && error.code === 'DELTA_MISMATCH' ? locate(error, { file }) : error;
    }
  }
  const { commitment, nonce, secretKeys } = accountFields(result);
  const files = await writeObject(result, flags, [account, first, ...more]);
  const report: ApplyReport = { ...accountHead(result), commitment, nonce, secretKeys, files };
  finish(report, flags, () => [`${wrote(files)}: account ${report.id} at nonce ${nonce}`, `Commitment ${commitment}`]);
}

export async function stripKeysFile(file: string, flags: WriteFlags) {
  const original = await readObject(file, flags);
  const result = stripKeys(original);
  const [{ commitment }, removedKeys] = [accountFields(result), keysIn(original).length];
  const files = await writeObject(result, flags, [file]);
  const report: StripKeysReport = { ...accountHead(result), commitment, removedKeys, files };
  if (removedKeys > 0) report.warnings.push(`${file} still holds ${counted(removedKeys, 'unencrypted secret key')}`);
  finish(report, flags, () => [`${wrote(files)}: account ${report.id}, ${counted(removedKeys, 'secret key')} removed`]);
}

export async function wrapFile(file: string, flags: WriteFlags & WrapOptions) {
  const note = await readObject(file, flags);
  const files = await writeObject(wrapNote(note, flags), flags, [file]);
  const id = wordToHex(noteCommitments(protocolOf(note.protocol), note.value as Note).id);
  const form = flags.idOnly ? 'id' : 'details';
  const report: WrapReport = {
    ok: true,
    kind: 'note-file',
    protocol: note.protocol,
    warnings: resultWarnings(note),
    form,
    id,
    files,
  };
  finish(report, flags, () => [`${wrote(files)}: the ${form} of note ${id}`]);
}

export async function proveFile(
  file: string,
  flags: Partial<WriteFlags> & { slot?: string; key?: string[]; asset?: string[] },
) {
  const { slot, key = [], asset: assets, out } = flags;
  if ((slot === undefined) !== (key.length === 0)) throw new SnapcodecError('USAGE', '--slot and --key go together');
  const object = await readObject(file, flags);
  const proof = prove(object, { keys: slot === undefined ? [] : key.map((key) => ({ slot, key })), assets });
  const files = out === undefined ? [] : await writeOutput(Buffer.from(toVmInputs(proof)), { ...flags, out }, [file]);
  const report: ProveReport = {
    ...accountHead(object),
    commitment: wordToHex(proof.commitment),
    files,
    witnesses: proof.witnesses.map((witness) => witnessReport(protocolOf(proof.protocol), witness)),
    headerElements: proof.headerElements.map(String),
    storageElements: proof.storageElements?.map(String),
  };
  const ending = out === undefined ? 'For the witness itself, pass --json or --out FILE.inputs.' : `${wrote(files)}.`;
  finish(report, flags, () => [...renderProve(report), '', ending]);
}

export function refuseMigration(): never {
  throw new SnapcodecError('CANNOT_CONVERT', WHY_NOT_MOVED);
}
