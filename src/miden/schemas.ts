// The reports of the Miden commands. Their TypeScript types and schemas/miden-*.json both come from here.
import { type ZodType, z } from 'zod';
import { ACCOUNT_TYPES, STORAGE_MODES } from './wire/account-id.js';

const word = z
  .string()
  .regex(/^0x[0-9a-f]{64}$/)
  .describe('a word, as the hex of its 32 bytes');
const accountId = z
  .string()
  .regex(/^0x[0-9a-f]{30}$/)
  .describe('an account id');
const decimal = z
  .string()
  .regex(/^-?\d+$/)
  .describe('an integer, in decimal');
const count = z.int().nonnegative();
const entry = z.object({ key: word, value: word });
const slotKey = z.union([count, z.string()]).describe("a slot's index before 0.13, its name since");

const fungible = z.object({ faucet: accountId, amount: decimal, callbacks: z.literal(true).optional() });
const nonFungible = z.object({
  faucet: accountId.optional().describe('not kept before 0.14'),
  value: word,
  vaultKey: word,
  callbacks: z.literal(true).optional(),
});

const slot = z.object({
  index: count,
  name: z.string().optional(),
  type: z.enum(['value', 'map']),
  entries: count.optional(),
  value: word.describe('the word, or the root of the map'),
});

const accountFields = z.object({
  id: accountId,
  idPrefix: decimal,
  idSuffix: decimal,
  bech32: z.object({ legacy: z.string(), testnet: z.string(), testnetWithWalletInterface: z.string() }),
  accountType: z.enum(ACCOUNT_TYPES),
  storageMode: z.enum(STORAGE_MODES),
  isFaucet: z.boolean(),
  isPublic: z.boolean(),
  nonce: decimal,
  seed: word.nullable(),
  commitment: word,
  vaultRoot: word,
  storageCommitment: word,
  codeCommitment: word,
  fungibleAssets: z.array(fungible),
  nonFungibleCount: count,
  nonFungibleAssets: z.array(nonFungible),
  slots: z.array(slot),
  procedures: z.array(word),
  secretKeys: count.describe('how many there are; their bytes are never shown'),
  keySchemes: z.array(z.string()),
});

const noteFields = z
  .object({
    id: word,
    form: z.enum(['id', 'details', 'proof']).describe('what a note file holds'),
    recipient: word,
    nullifier: word,
    scriptRoot: word,
    inputsCommitment: word,
    assetsCommitment: word,
    serial: word,
    inputs: z.array(decimal),
    assets: z.array(z.union([fungible, nonFungible])),
    commitment: word,
    sender: accountId,
    type: z.enum(['Public', 'Private', 'Encrypted']),
    tag: count,
    executionHint: z.object({ tag: count, payload: count }),
    aux: decimal,
    attachment: z.object({ scheme: count, kind: z.enum(['none', 'word', 'array']), elements: z.array(decimal) }),
    afterBlock: count,
    block: count,
    index: count,
    noteRoot: word.describe('the root to which the proof leads'),
  })
  .partial()
  .required({ id: true });

const deltaFields = z.object({
  id: accountId,
  nonceDelta: decimal,
  commitment: word,
  codeCommitment: word.optional().describe('only a delta that describes a whole new account has code'),
  values: z.array(z.object({ slot: slotKey, value: word })),
  maps: z.array(z.object({ slot: slotKey, entries: z.array(entry) })),
  fungibleAssets: z.array(fungible),
  added: z.array(nonFungible),
  removed: z.array(nonFungible),
});

const head = {
  ok: z.boolean(),
  protocol: z.string().describe('the protocol that the file was read as'),
  warnings: z.array(z.string()),
};
const readHead = { ...head, protocols: z.array(z.string()).describe('every protocol that fits') };

const accountKind = z.enum(['account', 'account-file']);
const noteReport = noteFields.extend({ ...readHead, kind: z.enum(['note', 'note-file']) });
const deltaReport = deltaFields.extend({ ...readHead, kind: z.literal('delta') });

const typedWord = z.object({
  word,
  fields: z.array(z.object({ name: z.string().optional(), type: z.string(), value: z.string() })),
});

const template = z.object({
  name: z.string(),
  slots: z.array(
    z.object({
      index: count,
      name: z.string().optional(),
      description: z.string().optional(),
      value: typedWord.optional(),
      entries: z.array(z.object({ key: typedWord, value: typedWord })).optional(),
    }),
  ),
  mismatches: z.array(z.string()),
});

const inspect = z.union([
  accountFields.extend({
    ...readHead,
    kind: accountKind,
    maps: z.array(z.object({ slot: slotKey, entries: z.array(entry) })),
    template: template.optional(),
  }),
  noteReport,
  deltaReport,
]);

const checks = z.array(z.object({ name: z.string(), status: z.enum(['pass', 'fail', 'skipped']), detail: z.string() }));
const hashes = { id: true, commitment: true, vaultRoot: true, storageCommitment: true, codeCommitment: true } as const;

const verify = z.union([
  accountFields
    .partial()
    .required(hashes)
    .extend({ ...readHead, kind: accountKind, checks })
    .describe('of a damaged account file, only the id and the commitments are given'),
  noteReport.extend({ checks }),
  deltaReport.extend({ checks }),
]);

const diff = z.object({
  ok: z.boolean().describe('true if there is no difference'),
  differences: z.array(
    z.object({
      path: z.string(),
      change: z.enum(['added', 'removed', 'changed']),
      a: z.string().optional(),
      b: z.string().optional(),
    }),
  ),
  warnings: head.warnings,
});

const written = z.object({ ...head, kind: accountKind, id: accountId, commitment: word, files: z.array(z.string()) });

const witness = z.object({
  slot: slotKey.optional().describe('missing for the vault'),
  root: word,
  openings: z.array(
    z.object({ rawKey: word.optional(), treeKey: word, index: decimal, value: word, present: z.boolean() }),
  ),
  leaves: z.array(z.object({ index: decimal, leafHash: word, leafEntries: z.array(z.tuple([word, word])) })),
  nodes: z.array(z.object({ depth: count, position: decimal, hash: word })),
});

const prove = written.extend({
  witnesses: z.array(witness),
  headerElements: z.array(decimal).describe('what the commitment is the hash of'),
  storageElements: z.array(decimal).optional().describe('what the storage commitment is the hash of'),
});

const apply = written.extend({ nonce: decimal, secretKeys: count });
const stripKeys = written.extend({ removedKeys: count });

export const MIDEN_SCHEMAS: Record<string, ZodType> = {
  'miden-inspect': inspect,
  'miden-verify': verify,
  'miden-diff': diff,
  'miden-apply': apply,
  'miden-strip-keys': stripKeys,
  'miden-prove': prove,
};

export type AccountFields = z.infer<typeof accountFields>;
export type NoteFields = z.infer<typeof noteFields>;
export type DeltaFields = z.infer<typeof deltaFields>;
export type FungibleJson = z.infer<typeof fungible>;
export type NonFungibleJson = z.infer<typeof nonFungible>;
export type TypedWord = z.infer<typeof typedWord>;
export type TemplateReport = z.infer<typeof template>;
export type WitnessReport = z.infer<typeof witness>;
export type InspectReport = z.infer<typeof inspect>;
export type VerifyReport = z.infer<typeof verify>;
export type DiffReport = z.infer<typeof diff>;
export type ApplyReport = z.infer<typeof apply>;
export type StripKeysReport = z.infer<typeof stripKeys>;
export type ProveReport = z.infer<typeof prove>;
