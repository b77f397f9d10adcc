import type { Command } from 'commander';
import type { EditOptions } from '../rewrite/edit-options.js';
import type { Change } from '../rewrite/report.js';
import { repeated } from './flags.js';
import { table } from './output.js';

export interface EditFlags {
  owner?: string[];
  pubkey?: string[];
  remove?: string[];
  add?: string[];
}

/** The subset and edit options that `migrate` and `fork` share. */
export function addEditFlags(command: Command): Command {
  return command
    .option(
      '--owner <program>',
      "keep only this program's accounts, and what they and the bank need (repeatable)",
      repeated,
    )
    .option('--pubkey <key>', 'keep only this account, likewise (repeatable; adds to --owner)', repeated)
    .option('--remove <key>', 'remove an account (repeatable)', repeated)
    .option(
      '--add <path>',
      'add or replace an account from a `solana account --output json` file, or a folder of them (repeatable)',
      repeated,
    );
}

export function editOptionsOf({ owner, pubkey, remove, add }: EditFlags): EditOptions {
  return { owners: owner, pubkeys: pubkey, remove, add };
}

export function renderChanges(changes: Change[], warnings: string[]): string[] {
  return [
    ...(changes.length > 0 ? ['', ...table(changes.map(({ step, kind, detail }) => [step, kind, detail]))] : []),
    ...(warnings.length > 0 ? ['', ...warnings.map((warning) => `warning: ${warning}`)] : []),
  ];
}
