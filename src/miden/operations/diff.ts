import { createHash } from 'node:crypto';
import { SnapcodecError } from '../../errors.js';
import { failureWarnings } from '../checks/check.js';
import { checkForm } from '../checks/form.js';
import { slotKey } from '../commitments/account.js';
import { wordToHex } from '../field.js';
import type { AccountCode, MastForest, MidenObject } from '../model.js';
import { accountIn, detailsIn, keysIn, proofIn, requireAccount } from '../parts.js';
import { protocolOf } from '../protocols/index.js';
import type {
  ChangeFields,
  DeltaFields,
  Difference,
  DiffReport,
  FungibleJson,
  MapJson,
  NonFungibleJson,
  NoteFields,
  PatchFields,
} from '../reports.js';
import { fillPath } from '../wire/paths.js';
import { accountFields, anyNoteFields, deltaFields, entriesJson, patchFields, warningsOf } from './summary.js';

/** An object is flattened into paths and values, so that objects of any two protocols can be compared. */
type Rows = [path: string, value: string][];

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

function mapRows({ slot, entries }: MapJson): Rows {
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
  const proof = proofIn(object);
  const path = fillPath(protocolOf(object.protocol).hasher, proof?.path ?? []);
  return [
    ...scalarRows({ ...fields, provedId: proof?.noteId && wordToHex(proof.noteId) }),
    ...inputs.map((input, index): Rows[number] => [`inputs[${index}]`, input]),
    ...assetRows('assets', assets),
    ...(forest ? [forestRow('script', forest)] : []),
    ...path.map((sibling, height): Rows[number] => [`path[${height}]`, wordToHex(sibling)]),
  ];
}

function changeRows({ values, maps, ...fields }: ChangeFields, code: AccountCode | null): Rows {
  const done = (operation?: string) => (operation ? ` (${operation})` : '');
  return [
    ...scalarRows(fields),
    ...values.map(({ slot, value, operation }): Rows[number] => [`storage[${slot}]`, value + done(operation)]),
    ...maps.flatMap((map): Rows => [[`storage[${map.slot}]`, `map${done(map.operation)}`], ...mapRows(map)]),
    ...(code ? codeRows(code) : []),
  ];
}

function deltaRows({ fungibleAssets, added, removed, ...fields }: DeltaFields, code: AccountCode | null): Rows {
  return [
    ...changeRows(fields, code),
    ...assetRows('vault', fungibleAssets),
    ...assetRows('added', added),
    ...assetRows('removed', removed),
  ];
}

function patchRows({ assets, removedAssets, ...fields }: PatchFields, code: AccountCode | null): Rows {
  const removals = removedAssets.map((key): Rows[number] => [`removed[${key}]`, 'removed']);
  return [...changeRows(fields, code), ...assetRows('vault', assets), ...removals];
}

function rowsOf(object: MidenObject): Rows {
  const protocol = protocolOf(object.protocol);
  if (object.kind === 'delta') return deltaRows(deltaFields(protocol, object.value), object.value.code);
  if (object.kind === 'patch') return patchRows(patchFields(protocol, object.value), object.value.code);
  if (object.kind === 'note' || object.kind === 'note-file') return noteRows(object, anyNoteFields(object));
  return accountRows(object);
}

function compareRows(before: Map<string, string>, after: Map<string, string>): Difference[] {
  return [...new Set([...before.keys(), ...after.keys()])].flatMap((path): Difference[] => {
    const [a, b] = [before.get(path), after.get(path)];
    if (a === undefined) return [{ path, change: 'added', b }];
    if (b === undefined) return [{ path, change: 'removed', a }];
    return a === b ? [] : [{ path, change: 'changed', a, b }];
  });
}

/** The result says only that a key differs. It does not even give a hash of the key. */
function compareKeys(a: MidenObject, b: MidenObject): Difference[] {
  const [before, after] = [keysIn(a), keysIn(b)];
  return Array.from({ length: Math.max(before.length, after.length) }).flatMap((_, index): Difference[] => {
    const path = `secretKeys[${index}]`;
    if (!before[index] || !after[index]) return [{ path, change: before[index] ? 'removed' : 'added' }];
    return before[index].equals(after[index]) ? [] : [{ path, change: 'changed' }];
  });
}

/** Only content is compared, so a fault in its form, such as the order of a map, would otherwise go unmentioned. */
function sideWarnings(side: string, object: MidenObject): string[] {
  const failures = failureWarnings(checkForm(protocolOf(object.protocol), object));
  return [...(accountIn(object) ? warningsOf(object) : []), ...failures].map((warning) => `${side} file: ${warning}`);
}

const familyOf = (object: MidenObject) => (accountIn(object) ? 'account' : object.kind.replace('-file', ''));

/**
 * Lists what differs between two accounts, notes, deltas or patches. Each may be bare or in a file, and of any protocol.
 *
 * @example
 * const [before, after] = ['before.mac', 'after.mac'].map((name) => decode(readFileSync(name)));
 * for (const { change, path } of diff(before, after).differences) console.log(change, path);
 */
export function diff(a: MidenObject, b: MidenObject): DiffReport {
  if (familyOf(a) !== familyOf(b))
    throw new SnapcodecError('USAGE', `cannot compare the kinds ${a.kind} and ${b.kind}`);
  // Both are read under one protocol where that is possible, so that equal content has equal hashes.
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
