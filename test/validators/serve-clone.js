// Usage: node serve-clone.js SNAPSHOT PROGRAM TABLE, in a network namespace with only loopback.
// This script has the validator clone a program and a lookup table from `serve`, calls the program, and prints the results.
import * as kit from '@solana/kit';
import { serve } from '../../dist/operations/serve/index.js';
import { tempDir } from '../support/run.js';
import { startValidator, VALIDATOR_URL } from './serve-support.js';

const [snapshot, program, table] = process.argv.slice(2);
const rpc = kit.createSolanaRpc(VALIDATOR_URL);
const confirmed = { commitment: 'confirmed' };
const payer = await kit.generateKeyPairSigner();

/** Sends a transaction that calls the program with one byte, and returns its error, which is null if it succeeded. */
async function call(validator, byte) {
  const { value: lifetime } = await rpc.getLatestBlockhash(confirmed).send();
  const message = kit.pipe(
    kit.createTransactionMessage({ version: 'legacy' }),
    (draft) => kit.setTransactionMessageFeePayerSigner(payer, draft),
    (draft) => kit.setTransactionMessageLifetimeUsingBlockhash(lifetime, draft),
    (draft) => kit.appendTransactionMessageInstruction({ programAddress: program, data: Uint8Array.of(byte) }, draft),
  );
  const wire = kit.getBase64EncodedWireTransaction(await kit.signTransactionMessageWithSigners(message));
  const signature = await rpc.sendTransaction(wire, { encoding: 'base64', skipPreflight: true }).send();
  const { err } = await validator.until(
    'status',
    async () => (await rpc.getSignatureStatuses([signature]).send()).value[0],
  );
  return err;
}

const server = await serve(snapshot, { port: 0 });
const flags = ['--url', server.url, '--clone-upgradeable-program', program, '--clone', table, '--mint', payer.address];
const validator = await startValidator(tempDir(), flags).finally(server.close);
try {
  await validator.until('confirmed slots', async () => (await rpc.getSlot(confirmed).send()) > 2n);
  const { value } = await rpc.getAccountInfo(table, { encoding: 'base64', ...confirmed }).send();
  const results = { table: value.data[0], right: await call(validator, 42), wrong: await call(validator, 43) };
  console.log(JSON.stringify(results, (_, each) => (typeof each === 'bigint' ? Number(each) : each)));
} finally {
  await validator.stop();
}
