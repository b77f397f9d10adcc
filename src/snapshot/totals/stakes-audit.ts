import { DELEGATION_OFFSET, isDelegatedAt } from '../../bank/stake-state.js';
import { isInitializedVote } from '../../bank/vote-state.js';
import { compareWords, concat, copyWords, viewOf } from '../../binary/bytes.js';
import { EncodedSequence } from '../../binary/sequence.js';
import { encode } from '../../binary/wire.js';
import { account, type WireAccount } from '../../codecs/wire/common.js';
import { delegation, type Stakes } from '../../codecs/wire/stakes.js';
import { sha256 } from '../../hashing/digest.js';
import { KeyTable } from '../../records/key-table.js';
import { borrowAccount, dataLengthAt, HEADER_SIZE, KEY_SIZE, PUBKEY } from '../../records/layout.js';
import type { Sorter } from '../../sort/sorter.js';
import { EntryBlock } from '../entry-block.js';
import type { RecordList } from '../scan/batch.js';

// An entry is a pubkey, a kind, and a delegation or the hash of a vote account.
const KIND = KEY_SIZE;
const VALUE = 36;
const VALUE_SIZE = 64;
export const AUDIT_ENTRY_SIZE = VALUE + VALUE_SIZE;

// In the order in which they sort: what the accounts hold comes before what the cache says.
const STAKE_ACCOUNT = 0;
const VOTE_ACCOUNT = 1;
const BLANK_VOTE_ACCOUNT = 2;
const CACHED_DELEGATION = 3;
const CACHED_VOTE = 4;
const DELEGATED_TO = 5;

function entryOf(pubkey: Uint8Array, kind: number, value?: Uint8Array): Uint8Array {
  const entry = new Uint8Array(AUDIT_ENTRY_SIZE);
  entry.set(pubkey);
  entry[KIND] = kind;
  if (value) entry.set(value, VALUE);
  return entry;
}

function fingerprint(vote: WireAccount): Uint8Array {
  return sha256(encode(account, vote));
}

/** Returns the entry for the live vote or stake account at `at`. A stake account that is not delegated has none. */
export function auditEntryOf({ records, view }: RecordList, at: number, isVote: boolean): Uint8Array | undefined {
  if (isVote) {
    const vote = borrowAccount(records, at, view);
    return entryOf(vote.pubkey, isInitializedVote(vote.data) ? VOTE_ACCOUNT : BLANK_VOTE_ACCOUNT, fingerprint(vote));
  }
  if (!isDelegatedAt(view, at + HEADER_SIZE, dataLengthAt(view, at))) return undefined;
  const start = at + HEADER_SIZE + DELEGATION_OFFSET;
  const pubkey = records.subarray(at + PUBKEY, at + PUBKEY + KEY_SIZE);
  return entryOf(pubkey, STAKE_ACCOUNT, records.subarray(start, start + VALUE_SIZE));
}

/** Each cached delegation as its pubkey and its 64 bytes. */
function delegationBytes({ stakeDelegations }: Stakes): Uint8Array {
  if (stakeDelegations instanceof EncodedSequence) return stakeDelegations.bytes;
  return concat([...stakeDelegations].flatMap(({ key, value }) => [key, encode(delegation, value)]));
}

function addCache(entries: Sorter, stakes: Stakes): void {
  const delegations = viewOf(delegationBytes(stakes));
  const voters = new KeyTable();
  const block = new EntryBlock(AUDIT_ENTRY_SIZE, (filled) => entries.add(filled));
  for (let at = 0; at < delegations.byteLength; at += KEY_SIZE + VALUE_SIZE) {
    const to = block.next();
    copyWords(delegations, at, block.view, to, KEY_SIZE);
    block.view.setUint8(to + KIND, CACHED_DELEGATION);
    copyWords(delegations, at + KEY_SIZE, block.view, to + VALUE, VALUE_SIZE);
    voters.add(delegations, at + KEY_SIZE);
  }
  block.flush();
  for (let index = 0; index < voters.size; index++) entries.add(entryOf(voters.key(index), DELEGATED_TO));
  for (const { key, value } of stakes.voteAccounts) entries.add(entryOf(key, CACHED_VOTE, fingerprint(value.account)));
}

/** The pubkeys at which the cache and the accounts differ. */
export interface StakesAudit {
  /** Cached, but the account is gone, or no longer a delegated stake or a vote account. */
  unbacked: KeyTable;
  /** Cached with other content than the account has. */
  outdated: KeyTable;
  /** A working vote account that a cached delegation points to, and that is not cached. */
  uncached: KeyTable;
}

/** `entries` holds the audit entries of all live accounts. */
export async function auditStakes(entries: Sorter, stakes: Stakes): Promise<StakesAudit> {
  addCache(entries, stakes);
  const audit = { unbacked: new KeyTable(), outdated: new KeyTable(), uncached: new KeyTable() };
  /** The last entry of an account, and whether the cache has had a vote account since. */
  const held = viewOf(entryOf(new Uint8Array(KEY_SIZE), DELEGATED_TO));
  let voteIsCached = false;
  for await (const chunk of entries.sorted()) {
    const view = viewOf(chunk);
    for (let at = 0; at < chunk.length; at += AUDIT_ENTRY_SIZE) {
      const kind = chunk[at + KIND];
      if (kind < CACHED_DELEGATION) {
        copyWords(view, at, held, 0, AUDIT_ENTRY_SIZE);
        voteIsCached = false;
        continue;
      }
      const backing = compareWords(view, at, held, 0, KEY_SIZE) === 0 ? held.getUint8(KIND) : undefined;
      if (kind === DELEGATED_TO) {
        if (backing === VOTE_ACCOUNT && !voteIsCached) audit.uncached.add(view, at);
        continue;
      }
      const isVote = backing === VOTE_ACCOUNT || backing === BLANK_VOTE_ACCOUNT;
      if (kind === CACHED_VOTE && isVote) voteIsCached = true;
      if (kind === CACHED_VOTE ? !isVote : backing !== STAKE_ACCOUNT) audit.unbacked.add(view, at);
      else if (compareWords(view, at + VALUE, held, VALUE, VALUE_SIZE) !== 0) audit.outdated.add(view, at);
    }
  }
  return audit;
}
