import { z } from 'zod';
import { base58Key, count, decimal, runOptions } from '../../schema/options.js';

export const restoreOptions = z.strictObject({
  ...runOptions,
  /** A new or empty directory, or a store to bring forward. */
  out: z.string().min(1),
});
export type RestoreOptions = z.input<typeof restoreOptions>;

export const restoreReport = z.object({
  ok: z.literal(true),
  /** `unchanged` if the store was at that incremental already. */
  action: z.enum(['created', 'advanced', 'unchanged']),
  out: z.string(),
  slot: decimal,
  /** The slot on which later incrementals must build. */
  baseSlot: decimal,
  bankHash: base58Key,
  liveAccounts: count,
  warnings: z.array(z.string()),
});
export type RestoreReport = z.infer<typeof restoreReport>;
