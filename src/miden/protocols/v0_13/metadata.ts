import { struct, variants, vec } from '../../../binary/combinators.js';
import { u8, u16, u32, unit } from '../../../binary/scalars.js';
import { unwritable } from '../../../binary/wire.js';
import { type Word, ZERO_WORD } from '../../field.js';
import type { NoteMetadata, NoteType } from '../../model.js';
import type { NoteRules } from '../../protocol.js';
import { accountId } from '../../wire/account-id.js';
import { atMost, checked, felt, named, word } from '../../wire/primitives.js';
import { NOTE_TYPES } from '../v0_10/metadata.js';

export const MOST_INPUTS = 1024;
const OTHER_FORM = 'the metadata has the form of another protocol';

const elements = vec(felt, atMost(u16, 2048, 'an attachment is too long'));

export function attachedNote(types: Partial<Record<NoteType, number>>): NoteRules['wire'] {
  const fields = struct({
    type: named('note type', types),
    sender: accountId(0),
    tag: u32,
    attachmentScheme: u32,
    attachment: variants({ none: unit, word, array: elements }, u8),
  });
  const metadata = checked<NoteMetadata>(fields, (value) => {
    if (!('attachment' in value)) return { reason: OTHER_FORM };
    const stray = value.attachment.type === 'none' && value.attachmentScheme !== 0;
    return stray ? { reason: 'a note names a scheme for an attachment that it does not have' } : undefined;
  });
  return (details) => struct({ metadata, details });
}

export const metadataElements: NoteRules['metadataElements'] = (hasher, metadata) => {
  if (!('attachment' in metadata)) throw unwritable(OTHER_FORM);
  const { type, sender, tag, attachmentScheme, attachment } = metadata;
  const kind = { none: 0n, word: 1n, array: 2n }[attachment.type];
  const header: Word = [
    sender.suffix + BigInt(NOTE_TYPES[type]),
    sender.prefix,
    BigInt(tag),
    (kind << 32n) + BigInt(attachmentScheme),
  ];
  const content = attachment.type === 'array' ? hasher.hashElements(attachment.value) : (attachment.value ?? ZERO_WORD);
  return [...hasher.merge(header, content)];
};
