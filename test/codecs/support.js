import { plain } from '../support/arbitraries.js';

/** A manifest as plain values, without the fields that only some versions store. */
export function sharedFieldsOf(manifest) {
  const { lengths, ...accountsDb } = plain(manifest.accountsDb);
  const storages = accountsDb.storages.map(({ key, value }) => ({
    key,
    value: value.map(({ id, length }) => ({ id, length })),
  }));
  return { bank: plain(manifest.bank), accountsDb: { ...accountsDb, storages }, tail: plain(manifest.tail) };
}
