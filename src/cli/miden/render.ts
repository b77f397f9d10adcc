// These functions turn the reports into lines for people.
import type {
  AccountFields,
  ChangeFields,
  DeltaFields,
  DiffReport,
  FungibleJson,
  InspectReport,
  MapJson,
  NonFungibleJson,
  NoteFields,
  PatchFields,
  StandardAccount,
  StandardNote,
  TemplateReport,
  TypedWord,
  VerifyReport,
} from '../../miden/reports.js';
import type { ProveReport } from '../../miden/schemas.js';
import { formatCount, table } from '../output.js';

type Row = [label: string, value: string | number | null | undefined];

function facts(rows: Row[]): string[] {
  return table(rows.flatMap(([label, value]) => (value === undefined || value === null ? [] : [[label, `${value}`]])));
}

function section(title: string, lines: string[]): string[] {
  return lines.length === 0 ? [] : ['', title, ...lines.map((line) => `  ${line}`)];
}

function headRows({ kind, protocol, protocols, id }: InspectReport | VerifyReport): Row[] {
  const fitting = protocols.join(', ');
  return [
    ['Kind', kind.replace('-', ' ')],
    ['Protocol', fitting === protocol ? protocol : `${protocol} (fits ${fitting})`],
    [kind === 'delta' || kind === 'patch' ? 'Account' : 'Id', id],
  ];
}

function assetLine(asset: FungibleJson | NonFungibleJson): string {
  const what =
    'amount' in asset ? `${formatCount(BigInt(asset.amount))} of ${asset.faucet}` : `non-fungible ${asset.vaultKey}`;
  return asset.callbacks ? `${what}, with callbacks` : what;
}

function mapLines(maps: MapJson[]): string[] {
  return maps.flatMap(({ slot, entries }) =>
    section(
      `Map ${slot}`,
      entries.map(({ key, value }) => `${key} => ${value}`),
    ),
  );
}

function typedText({ fields }: TypedWord): string {
  const shown = fields.length > 1 ? fields.filter(({ type, value }) => type !== 'void' || value !== '0') : fields;
  return shown
    .map(({ name, type, value }) => `${name ? `${name} = ` : ''}${value} (${type.split('::').pop()})`)
    .join(', ');
}

function templateLines({ name, slots, mismatches }: TemplateReport): string[] {
  const lines = slots.flatMap((slot) => {
    const content = slot.value
      ? [typedText(slot.value)]
      : (slot.entries ?? []).map(({ key, value }) => `${typedText(key)} => ${typedText(value)}`);
    const title = [`Slot ${slot.index}`, slot.name, slot.description].filter(Boolean).join(': ');
    return [title, ...content.map((line) => `  ${line}`)];
  });
  const outcome = mismatches.length > 0 ? section('Mismatches', mismatches) : ['', 'The storage matches the template.'];
  return [...section(`Template ${name}`, lines), ...outcome];
}

/** Shows base units as whole tokens, such as 1,250.5 for 125,050 with two decimals. */
function tokens(amount: string, decimals: number): string {
  const digits = amount.padStart(decimals + 1, '0');
  const point = digits.length - decimals;
  const fraction = digits.slice(point).replace(/0+$/, '');
  return formatCount(BigInt(digits.slice(0, point))) + (fraction && `.${fraction}`);
}

function standardRows({ wallet, faucet }: StandardAccount = {}): Row[] {
  const faucetName = faucet?.standardCode
    ? 'fungible faucet'
    : 'fungible faucet (storage only; its code is not standard)';
  const names = [...(wallet ? ['basic wallet'] : []), ...(faucet ? [faucetName] : [])];
  const rows: Row[] = [['Standard', names.join(', ') || undefined]];
  if (!faucet) return rows;
  const { symbol, decimals, supply, maxSupply } = faucet;
  const amount = (units: string) => `${tokens(units, decimals)} ${symbol} (${units} base units)`;
  return [
    ...rows,
    ['Symbol', symbol],
    ['Decimals', decimals],
    ['Supply', amount(supply)],
    ['Max supply', amount(maxSupply)],
  ];
}

function paymentRows(payment: StandardNote | undefined): Row[] {
  return [
    ['Standard', payment && `pay to id (${payment.script})`],
    ['Pays', payment?.target],
    ['Locked until block', payment?.timelockBlock],
    ['Reclaimable from block', payment?.reclaimBlock],
    ['Reclaimable by', payment?.reclaimBlock && (payment.reclaimer ?? 'the sender')],
  ];
}

function accountLines(head: Row[], account: AccountFields): string[] {
  const slots = account.slots.map(({ index, name, entries, value }) => [
    name ? `${index} ${name}` : `${index}`,
    entries === undefined ? value : `map of ${formatCount(entries)}, root ${value}`,
  ]);
  return [
    ...facts([
      ...head,
      ['Testnet address', account.bech32.testnet],
      ['Type', [account.accountType, account.storageMode].filter((part) => part !== 'unspecified').join(', ')],
      ...standardRows(account.standard),
      ['Nonce', account.nonce],
      ['Seed', account.seed],
      ['Commitment', account.commitment],
      ['Vault root', account.vaultRoot],
      ['Storage commitment', account.storageCommitment],
      ['Code commitment', account.codeCommitment],
      ['Procedures', account.procedures.length],
      ['Secret keys', account.keySchemes.join(', ') || 'none'],
    ]),
    ...section('Vault', [...account.fungibleAssets, ...account.nonFungibleAssets].map(assetLine)),
    ...section('Storage', table(slots)),
  ];
}

function noteLines(head: Row[], note: NoteFields): string[] {
  const { attachment, executionHint: hint } = note;
  const attachments = note.attachments ?? (attachment?.elements.length ? [attachment] : []);
  return [
    ...facts([
      ...head,
      ['Holds', note.form],
      ...paymentRows(note.standard),
      ['Commitment', note.commitment],
      ['Details commitment', note.detailsCommitment],
      ['Nullifier', note.nullifier],
      ['Recipient', note.recipient],
      ['Script root', note.scriptRoot],
      ['Serial number', note.serial],
      ['Inputs', note.inputs && (note.inputs.join(', ') || 'none')],
      ['Sender', note.sender],
      ['Type', note.type?.toLowerCase()],
      ['Tag', note.tag],
      ['Execution hint', hint && `tag ${hint.tag}, payload ${hint.payload}`],
      ['Aux', note.aux],
      ...attachments.map(({ scheme, elements }): Row => ['Attachment', `scheme ${scheme}: ${elements.join(', ')}`]),
      ['After block', note.afterBlock],
      ['Block', note.block],
      ['Index in block', note.index],
      ['Note root', note.noteRoot],
    ]),
    ...section('Assets', (note.assets ?? []).map(assetLine)),
  ];
}

function changeLines(head: Row[], change: ChangeFields, assets: string[]): string[] {
  const slots = [...change.values, ...change.maps];
  const named = (operation: string) =>
    slots.filter((slot) => slot.operation === operation).map(({ slot }) => `${slot}`);
  const set = change.values.filter(({ operation }) => operation !== 'remove');
  return [
    ...facts([...head, ['Commitment', change.commitment], ['Code commitment', change.codeCommitment]]),
    ...assets,
    ...section('Slots created', named('create')),
    ...section('Slots removed', named('remove')),
    ...section('Slots set', table(set.map(({ slot, value }) => [`${slot}`, value]))),
    ...mapLines(change.maps),
  ];
}

function deltaLines(head: Row[], delta: DeltaFields): string[] {
  return changeLines([...head, ['Nonce raised by', delta.nonceDelta]], delta, [
    ...section('Balances changed by', delta.fungibleAssets.map(assetLine)),
    ...section('Added', delta.added.map(assetLine)),
    ...section('Removed', delta.removed.map(assetLine)),
  ]);
}

function patchLines(head: Row[], patch: PatchFields): string[] {
  return changeLines([...head, ['Nonce afterwards', patch.finalNonce ?? 'unchanged']], patch, [
    ...section('Assets afterwards', patch.assets.map(assetLine)),
    ...section('Vault keys removed', patch.removedAssets),
  ]);
}

export function renderInspect(report: InspectReport, withEntries: boolean): string[] {
  const head = headRows(report);
  if (report.kind === 'delta') return deltaLines(head, report);
  if (report.kind === 'patch') return patchLines(head, report);
  if (!('slots' in report)) return noteLines(head, report);
  return [
    ...accountLines(head, report),
    ...(withEntries ? mapLines(report.maps) : []),
    ...(report.template ? templateLines(report.template) : []),
  ];
}

export function renderVerify(report: VerifyReport): string[] {
  const failed = report.checks.filter(({ status }) => status === 'fail').map(({ name }) => name);
  return [
    ...facts([...headRows(report), ['Commitment', report.commitment]]),
    '',
    ...table(report.checks.map(({ status, name, detail }) => [status === 'fail' ? 'FAIL' : status, name, detail])),
    '',
    report.ok ? 'No check failed.' : `Failed: ${failed.join(', ')}.`,
  ];
}

export function renderDiff({ differences }: DiffReport): string[] {
  if (differences.length === 0) return ['No differences.'];
  return differences.flatMap(({ path, change, a, b }) => [
    `${change} ${path}`,
    ...(a ? [`  - ${a}`] : []),
    ...(b ? [`  + ${b}`] : []),
  ]);
}

export function renderProve({ id, commitment, witnesses }: ProveReport): string[] {
  const trees = witnesses.flatMap(({ slot, root, openings, leaves, nodes }) =>
    section(slot === undefined ? 'Vault' : `Map ${slot}`, [
      `root ${root}`,
      ...openings.map(
        ({ rawKey, treeKey, value, present }) => `${rawKey ?? treeKey} ${present ? `=> ${value}` : 'is absent'}`,
      ),
      `leaves: ${leaves.length}, other hashes: ${nodes.length}`,
    ]),
  );
  return [
    ...facts([
      ['Id', id],
      ['Commitment', commitment],
    ]),
    ...trees,
  ];
}
