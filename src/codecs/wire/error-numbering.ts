// Patches added errors to the release branches of Solana 1.10 to 1.16 apart from the main line, so three tags have had
// two meanings. The tables are those of solana-sdk and solana-program 1.9.29, 1.10.41, 1.13.7, 1.14.29 and 1.16.27:
// https://docs.rs/crate/solana-sdk/1.14.29/source/src/transaction/error.rs
// https://docs.rs/crate/solana-sdk/1.16.27/source/src/transaction/error.rs
// https://docs.rs/crate/solana-program/1.13.7/source/src/instruction.rs
import { struct, variants } from '../../binary/combinators.js';
import { u8, u32, unit } from '../../binary/scalars.js';
import type { Wire } from '../../binary/wire.js';
import { checkObject, unwritable } from '../../binary/writable.js';
import {
  INSTRUCTION_ERRORS,
  instructionErrors,
  TRANSACTION_ERRORS,
  type TransactionError,
  transactionErrors,
} from './transaction-error.js';

/** A table of error tags, named after the last release that has it. The current one began with Solana 1.17. */
export type ErrorNumbering = '1.13' | '1.14' | '1.16' | 'current';

const UNBALANCED = 'UnbalancedTransaction';
const CURRENT_UNBALANCED_TAG = TRANSACTION_ERRORS.indexOf(UNBALANCED);
/** In the old tables this is the last tag. 1.13 ends just before it, but a 1.14 manifest can look like one of 1.13. */
const UNBALANCED_TAG = { '1.13': 32, '1.14': 32, '1.16': 35, current: CURRENT_UNBALANCED_TAG };

const VOTE_CLOSE = 'ActiveVoteAccountClose';
const VOTE_CLOSE_TAG = INSTRUCTION_ERRORS.indexOf('MaxAccountsExceeded');

function withInstructionErrors(names: Record<string, Wire<unknown>>): Wire<TransactionError> {
  const InstructionError = struct({ index: u8, error: variants(names) });
  return variants({ ...transactionErrors, InstructionError }) as Wire<TransactionError>;
}

const current = withInstructionErrors(instructionErrors);
const withVoteClose = withInstructionErrors(
  Object.fromEntries(
    Object.entries(instructionErrors).map((entry, tag) => (tag === VOTE_CLOSE_TAG ? [VOTE_CLOSE, unit] : entry)),
  ),
);

function instructionErrorOf(error: TransactionError): string | undefined {
  return error.type === 'InstructionError' ? error.value?.error?.type : undefined;
}

/** Reads errors by one table. It writes those of any table, because each error says which tag it has. */
export function transactionErrorIn(numbering: ErrorNumbering): Wire<TransactionError> {
  const names = numbering === '1.13' ? withVoteClose : current;
  const tag = UNBALANCED_TAG[numbering];
  return {
    minSize: current.minSize,
    shape: names.shape,
    read(cursor) {
      if (numbering === 'current' || cursor.remaining < u32.minSize) return names.read(cursor);
      const found = cursor.view.getUint32(cursor.offset, true);
      if (found < tag) return names.read(cursor);
      if (found > tag) throw cursor.error('unknown variant', { expected: `a tag up to ${tag}`, found: `${found}` });
      cursor.advance(u32.minSize);
      return { type: UNBALANCED, value: null, tag };
    },
    write(writer, error) {
      checkObject(error);
      if (error.tag === undefined)
        (instructionErrorOf(error) === VOTE_CLOSE ? withVoteClose : current).write(writer, error);
      else if (error.type === UNBALANCED && Object.values(UNBALANCED_TAG).includes(error.tag))
        u32.write(writer, error.tag);
      else throw unwritable('no release has stored this error under this tag', { path: 'tag', found: `${error.tag}` });
    },
  };
}

/** Returns the tag with which an error is written, and that of the instruction error in it. */
export function tagsOf(error: TransactionError): [transaction: number, instruction: number] {
  const inner = instructionErrorOf(error);
  return [
    error.tag ?? TRANSACTION_ERRORS.indexOf(error.type),
    inner === VOTE_CLOSE ? VOTE_CLOSE_TAG : INSTRUCTION_ERRORS.indexOf(inner ?? 'GenericError'),
  ];
}

/** A release's table of errors. */
export interface ErrorTable {
  errorNumbering: ErrorNumbering;
  /** The highest tags of TransactionError and InstructionError. */
  lastErrors: readonly [transaction: number, instruction: number];
}

function hasTags({ lastErrors }: ErrorTable, error: TransactionError): boolean {
  return tagsOf(error).every((tag, index) => tag <= lastErrors[index]);
}

/** Tells whether a release can parse an error as it is stored, even if it would take it for another error. */
export function canParse(table: ErrorTable, error: TransactionError): boolean {
  // Tag 35 has no payload in 1.16, and one byte from 1.17 on.
  const isMisread =
    tagsOf(error)[0] === UNBALANCED_TAG['1.16'] && (error.type === UNBALANCED) !== (table.errorNumbering === '1.16');
  return hasTags(table, error) && !isMisread;
}

/** Returns the error as a release stores it: the same object if nothing changes, and undefined if it has no such error. */
export function renumber(table: ErrorTable, error: TransactionError): TransactionError | undefined {
  const { errorNumbering } = table;
  const unbalancedTag = UNBALANCED_TAG[errorNumbering];
  const [tag, instructionTag] = tagsOf(error);
  let stored = error;
  if (error.type === UNBALANCED && tag !== unbalancedTag)
    stored = { type: UNBALANCED, value: null, ...(errorNumbering !== 'current' && { tag: unbalancedTag }) };
  else if (error.type !== UNBALANCED && errorNumbering !== 'current' && tag >= unbalancedTag) return undefined;
  else if (
    instructionTag === VOTE_CLOSE_TAG &&
    (instructionErrorOf(error) === VOTE_CLOSE) !== (errorNumbering === '1.13')
  )
    return undefined;
  return hasTags(table, stored) ? stored : undefined;
}
