// Loads exported accounts into LiteSVM, and spends from the richest without having its key.
//
//   npm install litesvm @solana/kit
//   snapcodec accounts SNAPSHOT --owner 11111111111111111111111111111111 --size 0 --out wallets.ndjson
//   node litesvm.js wallets.ndjson
import { open } from 'node:fs/promises';
import {
  AccountRole,
  address,
  appendTransactionMessageInstruction,
  compileTransaction,
  createTransactionMessage,
  generateKeyPairSigner,
  getBase64Encoder,
  getStructEncoder,
  getU32Encoder,
  getU64Encoder,
  lamports,
  pipe,
  setTransactionMessageFeePayer,
} from '@solana/kit';
import { FailedTransactionMetadata, LiteSVM } from 'litesvm';

const SYSTEM_PROGRAM = address('11111111111111111111111111111111');
const TRANSFER = 2;

/** A line of NDJSON as @solana/kit's EncodedAccount, which LiteSVM and the decoders of program clients take. */
function toEncodedAccount(row) {
  return {
    address: address(row.pubkey),
    lamports: lamports(BigInt(row.lamports)),
    programAddress: address(row.owner),
    executable: row.executable,
    space: BigInt(row.dataLength),
    data: getBase64Encoder().encode(row.data),
  };
}

function transfer(from, to, amount) {
  const encoder = getStructEncoder([
    ['instruction', getU32Encoder()],
    ['amount', getU64Encoder()],
  ]);
  return {
    programAddress: SYSTEM_PROGRAM,
    accounts: [
      { address: from, role: AccountRole.WRITABLE_SIGNER },
      { address: to, role: AccountRole.WRITABLE },
    ],
    data: encoder.encode({ instruction: TRANSFER, amount }),
  };
}

const svm = new LiteSVM().withSigverify(false);
let richest;
let count = 0;
for await (const line of (await open(process.argv[2])).readLines()) {
  const account = toEncodedAccount(JSON.parse(line));
  svm.setAccount(account);
  if (!richest || account.lamports > richest.lamports) richest = account;
  count++;
}
console.log(`loaded ${count} accounts`);

const recipient = await generateKeyPairSigner();
const transaction = pipe(
  createTransactionMessage({ version: 0 }),
  (message) => setTransactionMessageFeePayer(richest.address, message),
  (message) => svm.setTransactionMessageLifetimeUsingLatestBlockhash(message),
  (message) => appendTransactionMessageInstruction(transfer(richest.address, recipient.address, 10n ** 9n), message),
  compileTransaction,
);
const result = svm.sendTransaction(transaction);
if (result instanceof FailedTransactionMetadata) throw new Error(result.toString());
console.log(`${richest.address} went from ${richest.lamports} to ${svm.getBalance(richest.address)} lamports`);
