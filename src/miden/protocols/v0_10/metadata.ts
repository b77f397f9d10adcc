import { transform } from '../../../binary/combinators.js';
import type { Cursor } from '../../../binary/cursor.js';
import { unwritable } from '../../../binary/wire.js';
import type { Word } from '../../field.js';
import type { HintedMetadata, NoteMetadata, NoteType } from '../../model.js';
import { checkId } from '../../wire/account-id.js';
import { word } from '../../wire/primitives.js';

export const NOTE_TYPES: Record<NoteType, number> = { Public: 1, Private: 2, Encrypted: 3 };

/** Each execution hint has a largest payload. The hints are: none, always, after a block, and in a slot of each round. */
const MOST_PAYLOAD = [0, 0, 2 ** 32 - 2, 2 ** 24 - 1];

/** A note that is not public needs a tag that starts with two ones. */
const LEAST_PRIVATE_TAG = 0xc000_0000;

function unpack([prefix, suffixAndFlags, payloadAndTag, aux]: Word, cursor: Cursor): HintedMetadata {
  const offset = cursor.offset - word.minSize;
  const sender = checkId({ prefix, suffix: suffixAndFlags & ~0xffn }, 0, cursor, offset);
  const flags = Number(suffixAndFlags & 0xffn);
  const type = (Object.keys(NOTE_TYPES) as NoteType[]).find((name) => NOTE_TYPES[name] === flags >> 6);
  const executionHint = { tag: flags & 63, payload: Number(payloadAndTag >> 32n) };
  const tag = Number(BigInt.asUintN(32, payloadAndTag));
  if (!type) throw cursor.error('unknown note type', { offset: offset + 8 });
  if (executionHint.payload > (MOST_PAYLOAD[executionHint.tag] ?? -1)) {
    throw cursor.error('invalid execution hint', { offset: offset + 8 });
  }
  if (type !== 'Public' && tag < LEAST_PRIVATE_TAG) {
    throw cursor.error('the tag is one that only a public note may have', { offset: offset + 16 });
  }
  return { type, sender, tag, executionHint, aux };
}

/** Up to 0.12 this word is both what is stored and what is committed to. */
export function metadataWord(metadata: NoteMetadata): Word {
  if (!('aux' in metadata)) throw unwritable('this protocol has no attachments');
  const { type, sender, tag, executionHint, aux } = metadata;
  const flags = BigInt(NOTE_TYPES[type] * 64 + executionHint.tag);
  return [sender.prefix, sender.suffix + flags, (BigInt(executionHint.payload) << 32n) + BigInt(tag), aux];
}

export const metadata = transform<Word, NoteMetadata>(word, unpack, metadataWord);
