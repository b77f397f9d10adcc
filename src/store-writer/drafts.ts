import { MASK_SIZE } from '../store/dead-records.js';

/**
 * A draft is what is known of a block while it is written. Its storage and place are as in a tag entry. `kept` counts
 * the records that its mask does not call dead.
 */
export const DRAFT = { storage: 0, place: 4, size: 8, checksum: 12, records: 16, kept: 18, mask: 20 };
export const DRAFT_SIZE = DRAFT.mask + MASK_SIZE;
