import { SnapcodecError } from '../../errors.js';
import { slotKey } from '../commitments/account.js';
import { isZeroWord, sameWord, type Word, type WordEntry, wordToHex, ZERO_WORD } from '../field.js';
import type { Account, Slot } from '../model.js';
import type { Protocol } from '../protocol.js';
import type { TemplateReport, TypedWord } from '../reports.js';
import type { Field, SlotShape, Template, WordShape } from './model.js';
import { FELT_TYPES } from './types.js';

interface Context {
  scalarPosition: number;
  /** A transaction may change any slot, so the template's values bind only an account that has had none. */
  isNew: boolean;
  complain(mismatch: string): void;
}

function showField(
  { name, type, initial }: Field,
  felt: bigint,
  position: number,
  context: Context,
): TypedWord['fields'][number] {
  const show = (value: bigint) => FELT_TYPES.get(type)?.show(value);
  const [label, shown] = [name ?? `felt ${position}`, show(felt)];
  if (shown === undefined) context.complain(`${label} is ${felt}, which is not ${type === 'void' ? '0' : `a ${type}`}`);
  else if (context.isNew && initial !== undefined && felt !== initial) {
    context.complain(`${label} is ${shown}, and the template starts it at ${show(initial)}`);
  }
  return { ...(name !== undefined && { name }), type, value: shown ?? `${felt}` };
}

function showWord(shape: WordShape, word: Word, context: Context): TypedWord {
  const hex = wordToHex(word);
  if (typeof shape !== 'string')
    return { word: hex, fields: shape.map((field, at) => showField(field, word[at], at, context)) };
  if (!FELT_TYPES.has(shape)) return { word: hex, fields: [{ type: shape, value: hex }] };
  const fields = word.map((felt, at) =>
    showField({ type: at === context.scalarPosition ? shape : 'void' }, felt, at, context),
  );
  return { word: hex, fields: [fields[context.scalarPosition]] };
}

function fixedWord(shape: WordShape): Word | undefined {
  const felts = typeof shape === 'string' ? [] : shape.flatMap(({ initial }) => initial ?? []);
  return felts.length === 4 ? [felts[0], felts[1], felts[2], felts[3]] : undefined;
}

function inside(context: Context, place: string): Context {
  return { ...context, complain: (mismatch) => context.complain(`${place}: ${mismatch}`) };
}

function showMap(shape: Extract<SlotShape, { type: 'map' }>, entries: readonly WordEntry[], context: Context) {
  const fixed = shape.initial.flatMap(({ key, value }) => {
    const word = fixedWord(key);
    return word ? [{ key: word, value }] : [];
  });
  for (const { key, value } of context.isNew ? fixed : []) {
    const isDue = !isZeroWord(fixedWord(value) ?? ZERO_WORD);
    if (isDue && !entries.some((entry) => sameWord(entry.key, key)))
      context.complain(`the key ${wordToHex(key)} is missing`);
  }
  return entries.map(({ key, value }) => {
    const valueShape = fixed.find((entry) => sameWord(entry.key, key))?.value ?? shape.value;
    return {
      key: showWord(shape.key, key, inside(context, `key ${wordToHex(key)}`)),
      value: showWord(valueShape, value, inside(context, `value of ${wordToHex(key)}`)),
    };
  });
}

function showSlot(shape: SlotShape, { content }: Slot, context: Context) {
  if (shape.type === 'value' && content.type === 'value')
    return { value: showWord(shape.value, content.value, context) };
  if (shape.type === 'map' && content.type === 'map') return { entries: showMap(shape, content.value, context) };
  context.complain(`it is a ${content.type}, and the template has a ${shape.type}`);
  return {};
}

function matchAt({ storage }: Protocol, account: Account, template: Template, firstSlot: number): TemplateReport {
  const mismatches: string[] = [];
  const base = {
    scalarPosition: storage.scalarPosition,
    isNew: account.nonce === 0n,
    complain: (text: string) => mismatches.push(text),
  };
  const slots = template.slots.flatMap(({ slot, name, description, shape }) => {
    const key = typeof slot === 'number' ? firstSlot + slot : slot;
    const context = inside(base, `slot ${key}${name && name !== key ? ` (${name})` : ''}`);
    const index = account.storage.findIndex((candidate, at) => slotKey(candidate, at) === key);
    if (index < 0) context.complain('the account has no such slot');
    return index < 0
      ? []
      : [
          {
            index,
            ...(name && { name }),
            ...(description && { description }),
            ...showSlot(shape, account.storage[index], context),
          },
        ];
  });
  return { name: template.name, slots, mismatches };
}

/** Finds where a numbered template's slots may begin. Each procedure records the range of its own component. */
function possibleStarts({ code, storage }: Account, size: number): number[] {
  const recorded = code.procedures.flatMap(({ storage: range }) => (range?.size === size ? [range.offset] : []));
  if (recorded.length > 0) return [...new Set(recorded)];
  return Array.from({ length: Math.max(1, storage.length - size + 1) }, (_, start) => start);
}

/** Gives an account's slots the names and types of a template, and lists where the two disagree. */
export function matchTemplate(
  protocol: Protocol,
  account: Account,
  template: Template,
  firstSlot?: number,
): TemplateReport {
  const isNumbered = template.slots.some(({ slot }) => typeof slot === 'number');
  const hasNumbers = account.code.procedures.some(({ storage }) => storage !== null);
  if (template.slots.length > 0 && isNumbered !== hasNumbers) {
    const [theirs, ours] = isNumbered ? ['numbers', 'names'] : ['names', 'numbers'];
    throw new SnapcodecError(
      'USAGE',
      `the template ${theirs} its slots, but protocol ${protocol.version} ${ours} them`,
    );
  }
  if (!isNumbered && firstSlot !== undefined)
    throw new SnapcodecError('USAGE', '--first-slot is only for a template that numbers its slots');
  const starts =
    isNumbered && firstSlot === undefined ? possibleStarts(account, template.slots.length) : [firstSlot ?? 0];
  const reports = starts.map((start) => matchAt(protocol, account, template, start));
  const fitting = starts.filter((_, at) => reports[at].mismatches.length === 0);
  if (fitting.length > 1) {
    throw new SnapcodecError(
      'USAGE',
      `the template fits from slot ${fitting.join(' and from slot ')}; choose with --first-slot`,
    );
  }
  return reports.reduce((best, report) => (report.mismatches.length < best.mismatches.length ? report : best));
}
