import type { Command } from 'commander';
import type { EditOptions } from '../rewrite/edit-options.js';
import type { Change } from '../rewrite/report.js';
import { pastedKeys, userPaths } from './flags.js';
import { table } from './output.js';

export interface EditFlags {
  owner?: string[];
  pubkey?: string[];
  mint?: string[];
  remove?: string[];
  add?: string[];
}

/** The subset and edit options that `migrate` and `fork` share. */
export function addEditFlags(command: Command): Command {
  return command
    .option('--owner <program>', 'keep only this program and the accounts that it owns (repeatable)', pastedKeys)
    .option('--pubkey <key>', 'keep only this account (repeatable; adds to --owner and --mint)', pastedKeys)
    .option('--mint <key>', 'keep only this mint, its token accounts and the token programs (repeatable)', pastedKeys)
    .option('--remove <key>', 'remove an account (repeatable)', pastedKeys)
    .option(
      '--add <path>',
      'add or replace the accounts in a JSON file, such as one from `solana account --output json`, or in a folder of such files (repeatable)',
      userPaths,
    );
}

export function editOptionsOf({ owner, pubkey, mint, remove, add }: EditFlags): EditOptions {
  return { owners: owner, pubkeys: pubkey, mints: mint, remove, add };
}

export function renderChanges(changes: Change[], warnings: string[]): string[] {
  return [
    ...(changes.length > 0 ? ['', ...table(changes.map(({ step, kind, detail }) => [step, kind, detail]))] : []),
    ...(warnings.length > 0 ? ['', ...warnings.map((warning) => `warning: ${warning}`)] : []),
  ];
}
