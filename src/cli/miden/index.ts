import type { Command } from 'commander';

export function addMidenCommands(_miden: Command): void {}
