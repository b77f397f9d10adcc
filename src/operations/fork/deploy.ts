// Deploys the programs of `--program` as the upgradeable loader stores them: a program account and a data account.
import { SYSVAR_OWNER, UPGRADEABLE_LOADER } from '../../bank/addresses.js';
import { programAddress } from '../../bank/program-address.js';
import { rentExemptMinimum } from '../../bank/sysvars.js';
import { LARGEST_ACCOUNT } from '../../bank/units.js';
import { address, toBase58 } from '../../binary/base58.js';
import { equal } from '../../binary/bytes.js';
import { encode } from '../../binary/wire.js';
import { tryRead } from '../../decoders/fields.js';
import { loaderState, PROGRAM_DATA_HEADER } from '../../decoders/loader.js';
import { SnapcodecError } from '../../errors.js';
import { KeyTable } from '../../records/key-table.js';
import { LASTING_BUILTINS } from '../../releases/builtins.js';
import type { MigrationPlan, Step } from '../../rewrite/migration-plan.js';
import { programFault } from '../../rewrite/program-file.js';
import { rentOf } from '../../rewrite/steps/new-genesis.js';
import type { UserEdits } from '../../rewrite/user-edits.js';
import { readSmallFile } from '../../runtime/text.js';
import { newAccount } from './validator-steps.js';

export interface Deployment {
  program: Uint8Array;
  programData: Uint8Array;
  code: Uint8Array;
}

function refusal(program: Uint8Array, reason: string, file?: string): SnapcodecError {
  return new SnapcodecError('USAGE', `cannot deploy the program ${toBase58(program)}: ${reason}`, { file });
}

/** Reads and checks the files before the snapshot is opened, so that a wrong path does not cost a pass over it. */
export async function readDeployments(
  programs: readonly { address: string; file: string }[],
  { add, remove }: UserEdits,
): Promise<Deployment[]> {
  const edited = KeyTable.of([...remove, ...add.map(({ pubkey }) => pubkey)]);
  const deployments: Deployment[] = [];
  for (const { address: text, file } of programs) {
    const program = address(text);
    const programData = programAddress(program, UPGRADEABLE_LOADER);
    if (deployments.some((other) => equal(other.program, program))) throw refusal(program, 'it is given twice');
    if (edited.has(program) || edited.has(programData)) throw refusal(program, 'it is also added or removed');
    if (LASTING_BUILTINS.some((builtin) => equal(builtin.address, program))) {
      throw refusal(program, 'the validator has a builtin program at that address');
    }
    const code = await readSmallFile(file);
    const fault = PROGRAM_DATA_HEADER + code.length > LARGEST_ACCOUNT ? 'it has more than 10 MiB' : programFault(code);
    if (fault) throw refusal(program, `the file is no Solana program, as ${fault}`, file);
    deployments.push({ program, programData, code });
  }
  return deployments;
}

/** A program may check its own upgrade authority, so a new build keeps the authority of the one that it replaces. */
function authorityOf({ source }: MigrationPlan, programData: Uint8Array): Uint8Array | null {
  const account = source.state.account(programData);
  const state = account && equal(account.owner, UPGRADEABLE_LOADER) ? tryRead(loaderState, account.data) : undefined;
  return state?.type === 'programData' ? state.value.authority : null;
}

function deployOne(plan: MigrationPlan, { program, programData, code }: Deployment): void {
  const existing = plan.source.state.account(program);
  if (existing && equal(existing.owner, SYSVAR_OWNER)) throw refusal(program, 'that address is a sysvar');
  const ofLoader = (pubkey: Uint8Array, data: Uint8Array) =>
    newAccount(pubkey, rentExemptMinimum(rentOf(plan), data.length), UPGRADEABLE_LOADER, data);
  const data = new Uint8Array(PROGRAM_DATA_HEADER + code.length);
  data.set(
    encode(loaderState, { type: 'programData', value: { slot: 0n, authority: authorityOf(plan, programData) } }),
  );
  data.set(code, PROGRAM_DATA_HEADER);
  plan.accounts.put(ofLoader(programData, data));
  plan.accounts.put({
    ...ofLoader(program, encode(loaderState, { type: 'program', value: { programData } })),
    executable: true,
  });
  const what = `the program ${toBase58(program)} (${code.length} bytes)`;
  if (existing) plan.note('altered', `deployed ${what} in place of the account that was there`);
  else plan.note('invented', `deployed ${what}`);
}

export function deploy(deployments: Deployment[]): Step {
  return {
    name: 'deploy',
    apply(plan) {
      for (const deployment of deployments) deployOne(plan, deployment);
    },
  };
}
