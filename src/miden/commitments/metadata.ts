import { type Word, ZERO_WORD } from '../field.js';
import type { Hasher } from '../hash/hasher.js';
import type { AttachedMetadata, HintedMetadata, NoteMetadata, NoteType } from '../model.js';

export const NOTE_TYPES: Record<NoteType, number> = { Public: 1, Private: 2, Encrypted: 3 };

/** Up to 0.12 this word is both what is stored and what is committed to. */
export function hintedWord({ type, sender, tag, executionHint, aux }: HintedMetadata): Word {
  const flags = BigInt(NOTE_TYPES[type] * 64 + executionHint.tag);
  return [sender.prefix, sender.suffix + flags, (BigInt(executionHint.payload) << 32n) + BigInt(tag), aux];
}

function attachedWord(hasher: Hasher, { type, sender, tag, attachmentScheme, attachment }: AttachedMetadata): Word {
  const kind = { none: 0n, word: 1n, array: 2n }[attachment.type];
  const header: Word = [
    sender.suffix + BigInt(NOTE_TYPES[type]),
    sender.prefix,
    BigInt(tag),
    (kind << 32n) + BigInt(attachmentScheme),
  ];
  const content = attachment.type === 'array' ? hasher.hashElements(attachment.value) : (attachment.value ?? ZERO_WORD);
  return hasher.merge(header, content);
}

/** The word that stands for the metadata in a note's commitment. */
export function metadataWord(hasher: Hasher, metadata: NoteMetadata): Word {
  return 'aux' in metadata ? hintedWord(metadata) : attachedWord(hasher, metadata);
}
