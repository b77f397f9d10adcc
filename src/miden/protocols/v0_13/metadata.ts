import { struct, variants, vec } from '../../../binary/combinators.js';
import { u8, u16, u32, unit } from '../../../binary/scalars.js';
import type { Wire } from '../../../binary/wire.js';
import type { NoteMetadata, NoteType } from '../../model.js';
import { accountId } from '../../wire/account-id.js';
import { atMost, checked, felt, named, word } from '../../wire/primitives.js';

const elements = vec(felt, atMost(u16, 2048, 'an attachment is too long'));

export function attachedMetadata(types: Partial<Record<NoteType, number>>): Wire<NoteMetadata> {
  const fields = struct({
    type: named('note type', types),
    sender: accountId,
    tag: u32,
    attachmentScheme: u32,
    attachment: variants({ none: unit, word, array: elements }, u8),
  });
  return checked<NoteMetadata>(fields, (value) => {
    if ('aux' in value) return { reason: 'this protocol has no execution hints' };
    const stray = value.attachment.type === 'none' && value.attachmentScheme !== 0;
    return stray ? { reason: 'a note names a scheme for an attachment that it does not have' } : undefined;
  });
}
