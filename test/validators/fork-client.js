// Starts solana-test-validator, uses it as a developer would, and prints what worked. Argument: the plan, as a JSON file.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { networkInterfaces } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import * as kit from '@solana/kit';

const PATIENCE_MS = 240_000;
const SOL = 1_000_000_000n;

assert.deepEqual(Object.keys(networkInterfaces()), ['lo'], 'run this in a network namespace with only loopback');

const plan = JSON.parse(readFileSync(process.argv[2], 'utf8'));
const rpc = kit.createSolanaRpc('http://127.0.0.1:8899');
const wallet = await kit.createKeyPairSignerFromPrivateKeyBytes(Uint8Array.from(plan.walletSeed));
const recipient = (await kit.generateKeyPairSigner()).address;
let validator;

async function until(what, attempt) {
  for (
    const deadline = Date.now() + PATIENCE_MS;
    Date.now() < deadline && validator.exitCode === null;
    await setTimeout(300)
  ) {
    const result = await attempt().catch(() => undefined);
    if (result) return result;
  }
  const log = readFileSync(join(plan.ledger, 'validator.log'), 'utf8').split('\n');
  throw new Error(
    `no ${what}:\n${log
      .filter((line) => /ERROR|panic/.test(line))
      .slice(-5)
      .join('\n')}`,
  );
}

const slotAt = (commitment) => rpc.getSlot({ commitment }).send();

async function start() {
  const flags = ['--ledger', plan.ledger, '--bind-address', '127.0.0.1', '--quiet', ...(plan.flags ?? [])];
  validator = spawn('solana-test-validator', flags, { stdio: ['ignore', 'ignore', 'inherit'] });
  const first = await until('RPC', async () => ({ slot: await slotAt('confirmed') }));
  await until('confirmed slots', async () => (await slotAt('confirmed')) > first.slot + 2n);
}

async function stop() {
  if (validator.exitCode !== null || !validator.kill('SIGKILL')) return;
  await once(validator, 'exit');
}

async function reaches(commitment, signature) {
  const status = await until(`${commitment} transaction`, async () => {
    const [found] = (await rpc.getSignatureStatuses([signature], { searchTransactionHistory: true }).send()).value;
    return [commitment, 'finalized'].includes(found?.confirmationStatus) && found;
  });
  assert.equal(status.err, null);
}

/** `tables` maps lookup tables to their addresses, which the transaction then names through them. */
async function send(programAddress, accounts, data, tables) {
  const { value: lifetime } = await rpc.getLatestBlockhash({ commitment: 'confirmed' }).send();
  const message = kit.pipe(
    kit.createTransactionMessage({ version: tables ? 0 : 'legacy' }),
    (draft) => kit.setTransactionMessageFeePayerSigner(wallet, draft),
    (draft) => kit.setTransactionMessageLifetimeUsingBlockhash(lifetime, draft),
    (draft) => kit.appendTransactionMessageInstruction({ programAddress, accounts, data }, draft),
    (draft) => (tables ? kit.compressTransactionMessageUsingAddressLookupTables(draft, tables) : draft),
  );
  const wire = kit.getBase64EncodedWireTransaction(await kit.signTransactionMessageWithSigners(message));
  const signature = await rpc.sendTransaction(wire, { encoding: 'base64', preflightCommitment: 'confirmed' }).send();
  await reaches('confirmed', signature);
  return signature;
}

const writable = (address) => ({ address, role: kit.AccountRole.WRITABLE });
const signer = { address: wallet.address, role: kit.AccountRole.WRITABLE_SIGNER };
const read = async (address) =>
  (await rpc.getAccountInfo(address, { encoding: 'base64', commitment: 'confirmed' }).send()).value;

async function readOldAccounts() {
  for (const expected of plan.accounts) {
    const { lamports, owner, data } = await read(expected.pubkey);
    assert.deepEqual({ pubkey: expected.pubkey, lamports: `${lamports}`, owner, data: data[0] }, expected);
  }
  return plan.accounts.length;
}

async function transferTokens([from, to]) {
  const { owner: tokenProgram } = await read(from);
  await send(tokenProgram, [writable(from), writable(to), signer], Uint8Array.of(3, 7, 0, 0, 0, 0, 0, 0, 0));
  return Promise.all([from, to].map(async (address) => Buffer.from((await read(address)).data[0], 'base64')[64]));
}

/** The program fails with a code that depends on its own code, so no other program can stand in for it. */
async function callProgram({ address, answer }) {
  await send(address, [], Uint8Array.of(answer));
  const failure = await send(address, [], Uint8Array.of(0)).catch((error) => error);
  return failure.cause?.context?.code;
}

async function transfer(to, tables) {
  const data = Uint8Array.of(2, 0, 0, 0, ...kit.getU64Encoder().encode(SOL));
  return send('11111111111111111111111111111111', [signer, writable(to)], data, tables);
}

async function transferThroughTable({ address, entry }) {
  const signature = await transfer(entry, { [address]: [entry] });
  const options = { commitment: 'confirmed', encoding: 'json', maxSupportedTransactionVersion: 0 };
  const { meta } = await until('stored transaction', () => rpc.getTransaction(signature, options).send());
  return meta.loadedAddresses.writable;
}

try {
  await start();
  const result = { read: await readOldAccounts() };
  await reaches('confirmed', await rpc.requestAirdrop(wallet.address, 5n * SOL, { commitment: 'confirmed' }).send());
  const payment = await transfer(recipient);
  result.transferred = (await read(recipient)).lamports === SOL;
  if (plan.tokens) result.tokens = await transferTokens(plan.tokens);
  if (plan.programs) {
    result.answers = [];
    for (const program of plan.programs) result.answers.push(await callProgram(program));
  }
  if (plan.table) result.lookedUp = await transferThroughTable(plan.table);
  if (plan.restart) {
    await reaches('finalized', payment);
    result.finalized = true;
    const before = await slotAt('confirmed');
    await stop();
    await start();
    await until('new roots', async () => (await slotAt('finalized')) > before);
    result.restarted = (await read(recipient)).lamports === SOL && (await readOldAccounts()) === result.read;
  }
  console.log(JSON.stringify(result));
} finally {
  await stop();
}
