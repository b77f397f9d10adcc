// Prints the accounts of an Anchor program as JSON lines: node anchor.js SNAPSHOT IDL.json
// It needs the package @anchor-lang/core, and an IDL of Anchor 0.30 or later, which lists the discriminators.
import { readFileSync } from 'node:fs';
import anchor from '@anchor-lang/core';
import { accounts, toBase58 } from 'snapcodec';

const [snapshot, idlFile] = process.argv.slice(2);
const idl = JSON.parse(readFileSync(idlFile, 'utf8'));
const coder = new anchor.BorshAccountsCoder(idl);

// Anchor's big numbers would come out in hexadecimal.
function inDecimal(key, value) {
  return anchor.BN.isBN(this[key]) ? this[key].toString(10) : value;
}

for await (const account of accounts(snapshot, { owners: [idl.address] })) {
  const pubkey = toBase58(account.pubkey);
  const data = Buffer.from(account.data);
  const type = idl.accounts.find(({ discriminator }) => discriminator.every((byte, at) => data[at] === byte))?.name;
  if (!type) continue;
  try {
    console.log(JSON.stringify({ pubkey, type, fields: coder.decode(type, data) }, inDecimal));
  } catch (error) {
    // An account that was written before an upgrade of the program may not fit today's IDL.
    console.error(`${pubkey} is no ${type} of this IDL: ${error.message}`);
  }
}
