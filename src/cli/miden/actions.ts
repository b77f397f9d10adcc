import { SnapcodecError } from '../../errors.js';
import { counted } from '../../miden/checks/check.js';
import { WHY_NOT_MOVED } from '../../miden/dispatch.js';
import { wordToHex } from '../../miden/field.js';
import type { MidenObject } from '../../miden/model.js';
import { applyDelta } from '../../miden/operations/apply.js';
import { diff } from '../../miden/operations/diff.js';
import { inspect } from '../../miden/operations/inspect.js';
import { prove, witnessReport } from '../../miden/operations/prove.js';
import { stripKeys } from '../../miden/operations/strip-keys.js';
import { accountFields, warningsOf } from '../../miden/operations/summary.js';
import { type VerifyOptions, verify } from '../../miden/operations/verify.js';
import { toVmInputs } from '../../miden/operations/vm-inputs.js';
import { keysIn, requireAccount } from '../../miden/parts.js';
import { protocolOf } from '../../miden/protocols/index.js';
import type { ApplyReport, ProveReport, StripKeysReport } from '../../miden/schemas.js';
import { idToHex } from '../../miden/wire/account-id.js';
import { publishFile } from '../../runtime/output.js';
import { printResult, warn } from '../output.js';
import { type ReadFlags, readObject, type WriteFlags, withFile, writeObject } from './files.js';
import { renderDiff, renderInspect, renderProve, renderVerify } from './render.js';

function finish<Report extends { ok: boolean; warnings: string[] }>(
  report: Report,
  flags: ReadFlags,
  render: (report: Report) => string[],
): void {
  for (const warning of report.warnings) warn(warning);
  printResult(report, flags.json, render);
  if (!report.ok) process.exitCode = 1;
}

function accountHead(object: MidenObject) {
  const id = idToHex(requireAccount(object).id);
  const kind = object.kind === 'account' ? object.kind : 'account-file';
  return { ok: true, kind, protocol: object.protocol, warnings: warningsOf(object), id } as const;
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

export async function applyFile(account: string, delta: string, flags: WriteFlags) {
  const result = applyDelta(await readObject(account, flags), await readObject(delta, flags));
  const { commitment, nonce, secretKeys } = accountFields(result);
  await writeObject(result, flags, [account, delta]);
  const report: ApplyReport = { ...accountHead(result), commitment, nonce, secretKeys, files: [flags.out] };
  finish(report, flags, () => [
    `Wrote ${flags.out}: account ${report.id} at nonce ${nonce}`,
    `Commitment ${commitment}`,
  ]);
}

export async function stripKeysFile(file: string, flags: WriteFlags) {
  const original = await readObject(file, flags);
  const result = stripKeys(original);
  const [{ commitment }, removedKeys] = [accountFields(result), keysIn(original).length];
  await writeObject(result, flags, [file]);
  const warnings = removedKeys > 0 ? [`${file} still holds ${counted(removedKeys, 'unencrypted secret key')}`] : [];
  const report: StripKeysReport = { ...accountHead(result), warnings, commitment, removedKeys, files: [flags.out] };
  finish(report, flags, () => [
    `Wrote ${flags.out}: account ${report.id}, ${counted(removedKeys, 'secret key')} removed`,
  ]);
}

export async function proveFile(
  file: string,
  flags: Partial<WriteFlags> & { slot?: string; key?: string[]; asset?: string[] },
) {
  const { slot, key = [], asset: assets, out, force } = flags;
  if ((slot === undefined) !== (key.length === 0)) throw new SnapcodecError('USAGE', '--slot and --key go together');
  const object = await readObject(file, flags);
  const proof = prove(object, { keys: slot === undefined ? [] : key.map((key) => ({ slot, key })), assets });
  if (out !== undefined) await publishFile(out, Buffer.from(toVmInputs(proof)), { force, inputs: [file] });
  const report: ProveReport = {
    ...accountHead(object),
    commitment: wordToHex(proof.commitment),
    files: out === undefined ? [] : [out],
    witnesses: proof.witnesses.map((witness) => witnessReport(protocolOf(proof.protocol), witness)),
    headerElements: proof.headerElements.map(String),
    storageElements: proof.storageElements?.map(String),
  };
  finish(report, flags, renderProve);
}

export function refuseMigration(): never {
  throw new SnapcodecError('CANNOT_CONVERT', WHY_NOT_MOVED);
}
