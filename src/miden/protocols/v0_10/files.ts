// Up to 0.16 a file is four letters, followed by objects in their bare layouts.
import { struct, variants } from '../../../binary/combinators.js';
import { u8, u16, u32 } from '../../../binary/scalars.js';
import type { Protocol } from '../../protocol.js';
import { ACCOUNT_MAGIC, account, NOTE_MAGIC, noteDetails } from '../../wire/objects.js';
import { list, withMagic, word } from '../../wire/primitives.js';

export const files: Protocol['files'] = (protocol) => {
  const details = noteDetails(protocol);
  const proof = struct({ block: u32, index: u16, path: protocol.note.path });
  const forms = {
    id: word,
    details: struct({ details, afterBlock: u32, tag: protocol.note.fileTag }),
    proof: struct({ note: protocol.note.wire(details), proof }),
  };
  // Before 0.12 the seed follows the account in its file, which gives the same bytes as a seed inside it.
  const accountFile = struct({ account: account(protocol, true), keys: list(protocol.account.secretKey) });
  return {
    'account-file': withMagic(ACCOUNT_MAGIC, accountFile),
    'note-file': withMagic(NOTE_MAGIC, variants(forms, u8)),
  };
};
