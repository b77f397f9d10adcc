import { readFileSync } from 'node:fs';
import { Command } from 'commander';
import { addAccountsCommand } from './commands/accounts.js';
import { addConformanceCommand } from './commands/conformance.js';
import { addDiffCommand } from './commands/diff.js';
import { addFetchCommand } from './commands/fetch.js';
import { addForkCommand } from './commands/fork.js';
import { addHoldersCommand } from './commands/holders.js';
import { addInspectCommand } from './commands/inspect.js';
import { addMigrateCommand } from './commands/migrate.js';
import { addRestoreCommand } from './commands/restore.js';
import { addServeCommand } from './commands/serve.js';
import { addStakesCommand } from './commands/stakes.js';
import { addVerifyCommand } from './commands/verify.js';
import { examples } from './output.js';
import { warmUp } from './warm-up.js';

/** Commands import the library only when they run, so that `--help` is quick. Miden's are added only if asked for. */
export async function buildProgram(withMiden: boolean): Promise<Command> {
  const { version } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8'));
  const program = new Command('snapcodec')
    .description('Read, verify and convert Solana snapshots of every version, without a validator.')
    .version(version)
    .exitOverride()
    .hook('preAction', (_, command) => warmUp(command))
    .configureOutput({ outputError: () => {} })
    .addHelpText(
      'after',
      `${examples(
        'snapcodec verify snapshot-100-HASH.tar.zst',
        'snapcodec holders ledger/ --mint EPjFWdd5AufqSSqeM2qN1xzybapC8G4wEGGkZwyTDt1v',
        'snapcodec migrate old.tar.bz2 --for 4.4 --rehash --out new/',
      )}\nExit codes: 0 fine; 1 the snapshot is at fault, or there are differences; 2 usage, I/O or a limit.`,
    );
  addInspectCommand(program);
  addVerifyCommand(program);
  addFetchCommand(program);
  addAccountsCommand(program);
  addHoldersCommand(program);
  addStakesCommand(program);
  addMigrateCommand(program);
  addRestoreCommand(program);
  addServeCommand(program);
  addForkCommand(program);
  addDiffCommand(program);
  addConformanceCommand(program);
  const miden = program.command('miden').description('inspect, verify and change Miden account and note files');
  if (withMiden) (await import('./miden/index.js')).addMidenCommands(miden);
  return program;
}
