import type { Command } from 'commander';

export function addAccountsCommand(_program: Command): void {}
