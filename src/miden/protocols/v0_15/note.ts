// A note has up to four attachments, which follow its details. Its id now covers them and the rest of its metadata.
import { struct, transform, vec } from '../../../binary/combinators.js';
import { u8, u16, u32 } from '../../../binary/scalars.js';
import { unwritable } from '../../../binary/wire.js';
import type { CommonMetadata, MultiAttachedMetadata, Note, NoteDetails, NoteMetadata } from '../../model.js';
import type { NoteRules } from '../../protocol.js';
import { accountId } from '../../wire/account-id.js';
import { checked, named, type Objection, word } from '../../wire/primitives.js';

type Attachments = MultiAttachedMetadata['attachments'];

const METADATA_VERSION = 1n;

export function attachmentsObjection(attachments: Attachments): Objection | undefined {
  if (attachments.length > 4) return { reason: 'a note has more than 4 attachments' };
  if (attachments.some(({ scheme }) => scheme < 1 || scheme > 65534)) return { reason: 'invalid attachment scheme' };
  const sizes = attachments.map(({ words }) => words.length);
  if (sizes.some((size) => size < 1 || size > 256)) return { reason: 'an attachment must have 1 to 256 words' };
  const total = sizes.reduce((sum, size) => sum + size, 0);
  return total > 512 ? { reason: "a note's attachments have more than 512 words" } : undefined;
}

function attachmentsOf(metadata: NoteMetadata): Attachments {
  if ('attachments' in metadata) return metadata.attachments;
  throw unwritable('the metadata has the form of an earlier protocol');
}

interface NoteParts {
  metadata: CommonMetadata;
  details: NoteDetails;
  attachments: Attachments;
}

export function joinNote({ metadata, details, attachments }: NoteParts): Note {
  return { metadata: { ...metadata, attachments }, details };
}

export function splitNote({ metadata, details }: Note): NoteParts {
  return { metadata, details, attachments: attachmentsOf(metadata) };
}

const wordCount = transform(
  u8,
  (count) => count + 1,
  (count) => count - 1,
);
const attachments = checked(vec(struct({ scheme: u16, words: vec(word, wordCount) }), u8), attachmentsObjection);
const metadata = struct({
  type: named<CommonMetadata['type']>('note type', { Private: 0, Public: 1 }),
  sender: accountId(1),
  tag: u32,
});

export const noteWire: NoteRules['wire'] = (details) =>
  transform(struct({ metadata, details, attachments }), joinNote, splitNote);

/** The metadata is two words. `publicBit` marks a public note in the first, and the second commits to the attachments. */
export function metadataElements(publicBit: bigint): NoteRules['metadataElements'] {
  return (hasher, metadata) => {
    const { type, sender, tag } = metadata;
    const attachments = attachmentsOf(metadata);
    return [
      sender.suffix + (type === 'Public' ? publicBit : 0n) + METADATA_VERSION,
      sender.prefix,
      BigInt(tag),
      attachments.reduceRight((packed, { scheme }) => (packed << 16n) | BigInt(scheme), 0n),
      ...hasher.hashElements(attachments.flatMap(({ words }) => hasher.hashElements(words.flat()))),
    ];
  };
}
