import { createHash } from 'node:crypto';
import { SnapcodecError } from '../../errors.js';
import { failureWarnings } from '../checks/check.js';
import { checkForm } from '../checks/form.js';
import { slotKey } from '../commitments/account.js';
import { wordToHex } from '../field.js';
import type { AccountCode, MastForest, MidenObject } from '../model.js';
import { accountIn, detailsIn, keysIn, proofIn, requireAccount } from '../parts.js';
import { protocolOf } from '../protocols/index.js';
import type { DeltaFields, DiffReport, FungibleJson, NonFungibleJson, NoteFields } from '../schemas.js';
import { fillPath } from '../wire/paths.js';
import { accountFields, deltaFields, entriesJson, noteFields, noteFileFields, warningsOf } from './summary.js';

/** An object as paths and what is there, so that two of any protocols can be set side by side. */
type Rows = [path: string, value: string][];
type Difference = DiffReport['differences'][number];

function scalarRows(fields: object): Rows {
  const isShown = (value: unknown) => value !== null && value !== undefined;
  return Object.entries(fields).flatMap(
    ([path, value]): Rows =>
      isShown(value) ? [[path, typeof value === 'object' ? JSON.stringify(value) : `${value}`]] : [],
  );
}

function assetRows(prefix: string, assets: readonly (FungibleJson | NonFungibleJson)[]): Rows {
  return assets.map((asset) =>
    'amount' in asset
      ? [`${prefix}[${asset.faucet}${asset.callbacks ? '+callbacks' : ''}]`, asset.amount]
      : [`${prefix}[${asset.vaultKey}]`, asset.value],
  );
}

function mapRows({ slot, entries }: DeltaFields['maps'][number]): Rows {
  return entries.map(({ key, value }) => [`storage[${slot}][${key}]`, value]);
}

/** No commitment covers the debug information, or the operations themselves. */
function forestRow(path: string, { bytes }: MastForest): Rows[number] {
  return [path, `${bytes.length} bytes with SHA-256 ${createHash('sha256').update(bytes).digest('hex')}`];
}

function codeRows({ forest, procedures }: AccountCode): Rows {
  const rows = procedures.map(({ root, storage }, index): Rows[number] => [
    `code.procedures[${index}]`,
    wordToHex(root) + (storage ? `, ${storage.size} slots from ${storage.offset}` : ''),
  ]);
  return [forestRow('code.forest', forest), ...rows];
}

function accountRows(object: MidenObject): Rows {
  const { storage, code } = requireAccount(object);
  const { id, nonce, seed, commitment, vaultRoot, storageCommitment, codeCommitment, ...fields } =
    accountFields(object);
  const slotRows = storage.flatMap((slot, index): Rows => {
    const [key, { value }] = [slotKey(slot, index), fields.slots[index]];
    if (slot.content.type === 'value') return [[`storage[${key}]`, value]];
    return [
      [`storage[${key}]`, `map with root ${value}`],
      ...mapRows({ slot: key, entries: entriesJson(slot.content.value) }),
    ];
  });
  return [
    ...scalarRows({ id, nonce, seed, commitment, vaultRoot, storageCommitment, codeCommitment }),
    ...assetRows('vault', [...fields.fungibleAssets, ...fields.nonFungibleAssets]),
    ...slotRows,
    ...codeRows(code),
  ];
}

function noteRows(object: MidenObject, { inputs = [], assets = [], ...fields }: NoteFields): Rows {
  const forest = detailsIn(object)?.script.forest;
  const path = fillPath(protocolOf(object.protocol).hasher, proofIn(object)?.path ?? []);
  return [
    ...scalarRows(fields),
    ...inputs.map((input, index): Rows[number] => [`inputs[${index}]`, input]),
    ...assetRows('assets', assets),
    ...(forest ? [forestRow('script', forest)] : []),
    ...path.map((sibling, height): Rows[number] => [`path[${height}]`, wordToHex(sibling)]),
  ];
}

function deltaRows(
  { values, maps, fungibleAssets, added, removed, ...fields }: DeltaFields,
  code: AccountCode | null,
): Rows {
  return [
    ...scalarRows(fields),
    ...values.map(({ slot, value }): Rows[number] => [`storage[${slot}]`, value]),
    ...maps.flatMap((map): Rows => [[`storage[${map.slot}]`, 'map'], ...mapRows(map)]),
    ...assetRows('vault', fungibleAssets),
    ...assetRows('added', added),
    ...assetRows('removed', removed),
    ...(code ? codeRows(code) : []),
  ];
}

function rowsOf(object: MidenObject): Rows {
  const protocol = protocolOf(object.protocol);
  if (object.kind === 'delta') return deltaRows(deltaFields(protocol, object.value), object.value.code);
  if (object.kind === 'note') return noteRows(object, noteFields(protocol, object.value));
  return object.kind === 'note-file' ? noteRows(object, noteFileFields(protocol, object.value)) : accountRows(object);
}

function compareRows(before: Map<string, string>, after: Map<string, string>): Difference[] {
  return [...new Set([...before.keys(), ...after.keys()])].flatMap((path): Difference[] => {
    const [a, b] = [before.get(path), after.get(path)];
    if (a === undefined) return [{ path, change: 'added', b }];
    if (b === undefined) return [{ path, change: 'removed', a }];
    return a === b ? [] : [{ path, change: 'changed', a, b }];
  });
}

/** Says only that a key differs, not even by a hash of it. */
function compareKeys(a: MidenObject, b: MidenObject): Difference[] {
  const [before, after] = [keysIn(a), keysIn(b)];
  return Array.from({ length: Math.max(before.length, after.length) }).flatMap((_, index): Difference[] => {
    const path = `secretKeys[${index}]`;
    if (!before[index] || !after[index]) return [{ path, change: before[index] ? 'removed' : 'added' }];
    return before[index].equals(after[index]) ? [] : [{ path, change: 'changed' }];
  });
}

/** Content is compared, so a fault in its form, such as the order of a map, would otherwise go unmentioned. */
function sideWarnings(side: string, object: MidenObject): string[] {
  const failures = failureWarnings(checkForm(protocolOf(object.protocol), object));
  return [...(accountIn(object) ? warningsOf(object) : []), ...failures].map((warning) => `${side} file: ${warning}`);
}

const familyOf = (object: MidenObject) => (accountIn(object) ? 'account' : object.kind.replace('-file', ''));

/** What differs between two accounts, two notes or two deltas. Each may be bare or in a file, and of any protocol. */
export function diff(a: MidenObject, b: MidenObject): DiffReport {
  if (familyOf(a) !== familyOf(b))
    throw new SnapcodecError('USAGE', `cannot compare the kinds ${a.kind} and ${b.kind}`);
  // Read under one protocol where that is possible, so that equal content has equal hashes.
  const shared = [a.protocol, b.protocol].find(
    (version) => a.protocols.includes(version) && b.protocols.includes(version),
  );
  const [before, after] = [a, b].map((object) => {
    const protocolRow: Rows[number] = ['protocol', shared ?? object.protocols.join(', ')];
    return new Map([protocolRow, ...rowsOf({ ...object, protocol: shared ?? object.protocol })]);
  });
  const differences = [...compareRows(before, after), ...compareKeys(a, b)];
  const warnings = [...sideWarnings('first', a), ...sideWarnings('second', b)];
  return { ok: differences.length === 0, differences, warnings };
}
