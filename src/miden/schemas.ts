// schemas/miden-*.json is generated from these. The library's reports are tied to their interfaces in reports.ts.
import { type ZodType, z } from 'zod';
import type { Check } from './checks/check.js';
import type {
  AccountFields,
  ChangeFields,
  DeltaFields,
  DiffReport,
  FaucetJson,
  FungibleJson,
  MapJson,
  NonFungibleJson,
  NoteFields,
  PatchFields,
  SlotJson,
  StandardAccount,
  StandardNote,
  TemplateReport,
  TypedWord,
} from './reports.js';
import { ACCOUNT_TYPES, STORAGE_MODES } from './wire/account-id.js';

/** The compiler then names any field that the interface has and the schema lacks, or the other way round. */
type FieldsOf<T> = { [K in keyof T & string]: ZodType<unknown, T[K]> };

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
const slotKey = z.union([count, z.string()]).describe("a slot's index before 0.13, its name since");
const operation = z.enum(['create', 'remove']).optional();
const flag = z.literal(true).optional();

const fungible = z.object({ faucet: accountId, amount: decimal, callbacks: flag } satisfies FieldsOf<FungibleJson>);
const nonFungible = z.object({
  faucet: accountId.optional().describe('not kept before 0.14'),
  value: word,
  vaultKey: word,
  callbacks: flag,
} satisfies FieldsOf<NonFungibleJson>);
const assets = z.array(z.union([fungible, nonFungible]));

const slot = z.object({
  index: count,
  name: z.string().optional(),
  type: z.enum(['value', 'map']),
  entries: count.optional(),
  value: word.describe('the word, or the root of the map'),
} satisfies FieldsOf<SlotJson>);

const map = z.object({
  slot: slotKey,
  entries: z.array(z.object({ key: word, value: word })),
  operation,
} satisfies FieldsOf<MapJson>);

const faucet = z.object({
  symbol: z.string(),
  decimals: count,
  supply: decimal,
  maxSupply: decimal,
  standardCode: z.boolean(),
} satisfies FieldsOf<FaucetJson>);

const standardAccount = z.object({ wallet: flag, faucet: faucet.optional() } satisfies FieldsOf<StandardAccount>);

const standardNote = z.object({
  script: z.enum(['P2ID', 'P2IDE']),
  target: accountId,
  reclaimer: accountId.optional(),
  reclaimBlock: count.optional(),
  timelockBlock: count.optional(),
} satisfies FieldsOf<StandardNote>);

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
  standard: standardAccount.optional(),
} satisfies FieldsOf<AccountFields>);

const noteFields = z
  .object({
    id: word,
    form: z.enum(['id', 'details', 'proof']).describe('what a note file holds'),
    detailsCommitment: word,
    recipient: word,
    nullifier: word,
    scriptRoot: word,
    inputsCommitment: word,
    assetsCommitment: word,
    serial: word,
    inputs: z.array(decimal),
    assets,
    standard: standardNote,
    commitment: word,
    sender: accountId,
    type: z.enum(['Public', 'Private', 'Encrypted']),
    tag: count,
    executionHint: z.object({ tag: count, payload: count }),
    aux: decimal,
    attachment: z.object({ scheme: count, kind: z.enum(['none', 'word', 'array']), elements: z.array(decimal) }),
    attachments: z.array(z.object({ scheme: count, elements: z.array(decimal) })),
    afterBlock: count,
    block: count,
    index: count,
    noteRoot: word.describe('the root to which the proof leads'),
  } satisfies FieldsOf<Required<NoteFields>>)
  .partial();

const changeFields = {
  id: accountId,
  commitment: word,
  codeCommitment: word.optional().describe('given if there is code, as there is for a new account'),
  values: z.array(z.object({ slot: slotKey, value: word, operation })),
  maps: z.array(map),
} satisfies FieldsOf<ChangeFields>;

const deltaFields = z.object({
  ...changeFields,
  nonceDelta: decimal,
  fungibleAssets: z.array(fungible),
  added: z.array(nonFungible),
  removed: z.array(nonFungible),
} satisfies FieldsOf<DeltaFields>);

const patchFields = z.object({
  ...changeFields,
  finalNonce: decimal.nullable(),
  assets,
  removedAssets: z.array(word),
} satisfies FieldsOf<PatchFields>);

const head = {
  ok: z.boolean(),
  protocol: z.string().describe('the protocol that the file was read as'),
  warnings: z.array(z.string()),
};
const readHead = { ...head, protocols: z.array(z.string()).describe('every protocol that fits') };

const accountKind = z.enum(['account', 'account-file']);
const noteReport = noteFields.extend({ ...readHead, kind: z.enum(['note', 'note-file']) });
const otherReports = [
  noteReport.required({ id: true }),
  noteReport.omit({ id: true }).required({ detailsCommitment: true }).describe('since 0.15, details alone have no id'),
  deltaFields.extend({ ...readHead, kind: z.literal('delta') }),
  patchFields.extend({ ...readHead, kind: z.literal('patch') }),
];

const typedWord = z.object({
  word,
  fields: z.array(z.object({ name: z.string().optional(), type: z.string(), value: z.string() })),
} satisfies FieldsOf<TypedWord>);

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
} satisfies FieldsOf<TemplateReport>);

const inspect = z.union([
  accountFields.extend({ ...readHead, kind: accountKind, maps: z.array(map), template: template.optional() }),
  ...otherReports,
]);

const checks = z.array(
  z.object({
    name: z.string(),
    status: z.enum(['pass', 'fail', 'skipped']),
    detail: z.string(),
  } satisfies FieldsOf<Check>),
);
const hashes = { id: true, commitment: true, vaultRoot: true, storageCommitment: true, codeCommitment: true } as const;

const verify = z.union([
  accountFields
    .partial()
    .required(hashes)
    .extend({ ...readHead, kind: accountKind, checks })
    .describe('of a damaged account file, only the id and the commitments are given'),
  ...otherReports.map((report: z.ZodObject) => report.extend({ checks })),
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
} satisfies FieldsOf<DiffReport>);

const files = z.array(z.string());
const written = z.object({ ...head, kind: accountKind, id: accountId, commitment: word, files });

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
  headerElements: z.array(decimal).describe('the felts whose hash is the commitment'),
  storageElements: z.array(decimal).optional().describe('the felts whose hash is the storage commitment'),
});

const apply = written.extend({ nonce: decimal, secretKeys: count });
const stripKeys = written.extend({ removedKeys: count });
const wrap = z.object({ ...head, kind: z.literal('note-file'), form: z.enum(['id', 'details']), id: word, files });

export const MIDEN_SCHEMAS: Record<string, ZodType> = {
  'miden-inspect': inspect,
  'miden-verify': verify,
  'miden-diff': diff,
  'miden-apply': apply,
  'miden-strip-keys': stripKeys,
  'miden-wrap': wrap,
  'miden-prove': prove,
};

// Only the command line makes these reports.
export type WitnessReport = z.infer<typeof witness>;
export type ApplyReport = z.infer<typeof apply>;
export type StripKeysReport = z.infer<typeof stripKeys>;
export type WrapReport = z.infer<typeof wrap>;
export type ProveReport = z.infer<typeof prove>;
