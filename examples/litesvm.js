// Loads exported accounts into LiteSVM, spends from the richest wallet without having its key, and calls a program.
//
//   npm install litesvm @solana/kit
//   snapcodec accounts SNAPSHOT --pubkeys-from keys.txt --out accounts.ndjson
//   node litesvm.js accounts.ndjson [PROGRAM [INSTRUCTION_DATA_IN_HEX]]
//
// To call an upgradeable program, export its program data account too.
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
const SOL = 10n ** 9n;

/** Turns a row of NDJSON into @solana/kit's EncodedAccount, which LiteSVM and the decoders of program clients take. */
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

/** Loads every row, and returns the count and the richest wallet. */
async function load(svm, file) {
  const programs = [];
  let [count, newestSlot, richest] = [0, 0n, undefined];
  for await (const line of (await open(file)).readLines()) {
    const row = JSON.parse(line);
    const account = toEncodedAccount(row);
    if (account.executable) programs.push(account);
    else svm.setAccount(account);
    const isWallet = account.programAddress === SYSTEM_PROGRAM && account.space === 0n;
    if (isWallet && account.lamports > (richest?.lamports ?? 0n)) richest = account;
    if (BigInt(row.slot) > newestSlot) newestSlot = BigInt(row.slot);
    count++;
  }
  // A lookup table's addresses work only after the slot in which they were added.
  if (svm.getClock().slot <= newestSlot) svm.warpToSlot(newestSlot + 1n);
  // LiteSVM compiles a program when its account is set, so the program data must be there already.
  for (const program of programs) svm.setAccount(program);
  return { count, richest };
}

function send(svm, payer, instruction) {
  const transaction = pipe(
    createTransactionMessage({ version: 0 }),
    (message) => setTransactionMessageFeePayer(payer, message),
    (message) => svm.setTransactionMessageLifetimeUsingLatestBlockhash(message),
    (message) => appendTransactionMessageInstruction(instruction, message),
    compileTransaction,
  );
  const result = svm.sendTransaction(transaction);
  if (result instanceof FailedTransactionMetadata) throw new Error(result.toString());
  return result.logs();
}

const [file, program, hex = ''] = process.argv.slice(2);
const svm = new LiteSVM().withSigverify(false);
const { count, richest } = await load(svm, file);
console.log(`loaded ${count} accounts`);

const { address: newWallet } = await generateKeyPairSigner();
if (richest?.lamports > 2n * SOL) {
  send(svm, richest.address, transfer(richest.address, newWallet, SOL));
  console.log(`${richest.address} went from ${richest.lamports} to ${svm.getBalance(richest.address)} lamports`);
} else {
  svm.airdrop(newWallet, lamports(SOL));
}

if (program) {
  const logs = send(svm, newWallet, { programAddress: address(program), data: Buffer.from(hex, 'hex') });
  console.log(logs.join('\n'));
}
