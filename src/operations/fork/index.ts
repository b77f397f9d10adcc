import { join } from 'node:path';
import { CLOCK_SYSVAR, EPOCH_SCHEDULE_SYSVAR } from '../../bank/addresses.js';
import { address, toBase58 } from '../../binary/base58.js';
import { encodeInChunks } from '../../binary/wire.js';
import { requireIntact } from '../../checks/run-checks.js';
import { requestedCodec } from '../../codecs/dispatcher.js';
import { type Genesis, genesis } from '../../codecs/wire/genesis.js';
import { DEFAULT_RELEASE } from '../../releases/table.js';
import { MigrationPlan } from '../../rewrite/migration-plan.js';
import { TOKEN_PROGRAMS } from '../../rewrite/needed-accounts.js';
import { describeMigrated, type MigratedArchive, planArchive } from '../../rewrite/plan-archive.js';
import { extrasFor, releaseSteps } from '../../rewrite/release-steps.js';
import { newGenesis } from '../../rewrite/steps/new-genesis.js';
import { edit, keysOf, readUserEdits, subset } from '../../rewrite/user-edits.js';
import { archiveBytes, fileNameOf } from '../../rewrite/write/archive.js';
import { withContext } from '../../runtime/context.js';
import { checkEmptyDirectory, publishDirectory, writeSynced } from '../../runtime/output.js';
import { shellWord } from '../../runtime/text.js';
import { parseOptions } from '../../schema/options.js';
import { GENESIS_FILE, readGenesis } from '../../snapshot/open/genesis-file.js';
import { guardInputs, type SnapshotInput } from '../../snapshot/open/input.js';
import { Snapshot } from '../../snapshot/open/snapshot.js';
import { deploy, readDeployments } from './deploy.js';
import { freshKeys, KEY_FILES, keypairFile, type ValidatorKeys } from './keys.js';
import {
  absentPrograms,
  alpenglowAccounts,
  neededBy,
  ProgramSource,
  programs,
  rewardsSysvar,
  towerBft,
} from './program-steps.js';
import { type ForkOptions, type ForkReport, forkOptions } from './schema.js';
import { clock, epochLength, sleepingTicks } from './time-steps.js';
import { fund, retireVoters, soleLeader } from './validator-steps.js';

const RESET_WARNING = 'do not pass --reset to solana-test-validator: it would delete the snapshot';

/** The vote keypair is written last, because the validator takes a directory that has it for a complete ledger. */
async function writeLedger(stage: string, { archive, plan }: MigratedArchive, keys: ValidatorKeys): Promise<string[]> {
  await writeSynced(join(stage, fileNameOf(archive)), archiveBytes(archive));
  await writeSynced(join(stage, GENESIS_FILE), encodeInChunks(genesis, plan.genesis as Genesis).chunks());
  for (const [role, name] of Object.entries(KEY_FILES)) {
    await writeSynced(join(stage, name), keypairFile(keys[role as keyof ValidatorKeys]), 0o600);
  }
  plan.source.snapshot.context.throwIfAborted();
  return [fileNameOf(archive), GENESIS_FILE, ...Object.values(KEY_FILES)];
}

/**
 * Verifies a snapshot of any age, and writes its accounts into a ledger directory that `solana-test-validator --ledger`
 * boots. A new validator with fresh keys leads every slot.
 *
 * @example
 * const report = await fork('snapshots/', {
 *   out: 'ledger',
 *   mints: ['EPjFWdd5AufqSSqeM2qN1xzybapC8G4wEGGkZwyTDt1v'],
 *   programs: [{ address: programId, file: 'target/deploy/vault.so' }],
 * });
 * console.log(report.command); // solana-test-validator --ledger ledger
 */
export async function fork(input: SnapshotInput, options: ForkOptions): Promise<ForkReport> {
  const request = parseOptions(forkOptions, options);
  return withContext(request, async (context) => {
    await checkEmptyDirectory(request.out, await guardInputs(input, request.programsFrom));
    const edits = await readUserEdits(request);
    const deployments = await readDeployments(request.programs ?? [], edits);
    const wallets = (request.fund ?? []).map(address);
    const programSource =
      request.programsFrom === undefined
        ? undefined
        : new ProgramSource(await readGenesis(context, request.programsFrom));
    const snapshot = await Snapshot.open(context, input);
    const watch = [
      keysOf(edits),
      deployments.flatMap(({ program, programData }) => [program, programData]),
      wallets,
      programSource?.pubkeys ?? [],
      TOKEN_PROGRAMS,
      alpenglowAccounts(),
      CLOCK_SYSVAR,
      EPOCH_SCHEDULE_SYSVAR,
    ].flat();
    const source = await requireIntact(snapshot, extrasFor(snapshot, DEFAULT_RELEASE, undefined, watch), request);
    const keys = freshKeys();
    const plan = new MigrationPlan(source, DEFAULT_RELEASE, undefined).run([
      subset(edits, (each) => [...neededBy(each, edits), ...wallets]),
      deploy(deployments),
      programs(programSource),
      edit(edits),
      absentPrograms,
      rewardsSysvar,
      towerBft,
      epochLength(request.slotsPerEpoch),
      sleepingTicks,
      newGenesis,
      clock(new Date()),
      fund(keys, wallets),
      retireVoters,
      soleLeader(keys),
      // The step `vote-accounts` would warn that the old voters have no BLS key, which `retireVoters` intends.
      ...releaseSteps().filter(({ name }) => name !== 'vote-accounts'),
    ]);
    const migrated = await planArchive(plan, {
      codec: requestedCodec(DEFAULT_RELEASE.versions[0]),
      packing: { compression: 'zstd' },
      compact: true,
    });
    return {
      ok: true,
      files: await publishDirectory(request.out, (stage) => writeLedger(stage, migrated, keys)),
      command: `solana-test-validator --ledger ${shellWord(request.out)}`,
      identity: toBase58(keys.identity.publicKey),
      voteAccount: toBase58(keys.vote.publicKey),
      stakeAccount: toBase58(keys.stake.publicKey),
      faucet: toBase58(keys.faucet.publicKey),
      ...describeMigrated(migrated),
      changes: plan.changes,
      warnings: [...migrated.warnings, RESET_WARNING],
    };
  });
}
