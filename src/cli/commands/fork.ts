import type { Command } from 'commander';

export function addForkCommand(_program: Command): void {}
