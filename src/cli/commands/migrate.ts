import type { Command } from 'commander';

export function addMigrateCommand(_program: Command): void {}
