// solana-test-validator listens on every address, so it is started only in a network namespace with nothing but loopback.
import assert from 'node:assert/strict';
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { networkInterfaces } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';

export const VALIDATOR_URL = 'http://127.0.0.1:8899';
const PATIENCE_MS = 600_000;

export function isIsolated() {
  return Object.keys(networkInterfaces()).join() === 'lo';
}

/** Runs a Node script in a new network namespace, and returns the result of `spawnSync`. */
export function runIsolated(args, options) {
  const shell = ['sh', '-c', 'ip link set lo up && exec "$@"', '-'];
  return spawnSync('unshare', ['--map-root-user', '--net', ...shell, process.execPath, ...args], options);
}

/** Returns the text of the answer, because parsing it would round large numbers. */
export async function post(url, body) {
  return (await fetch(url, { method: 'POST', headers: { 'content-type': 'application/json' }, body })).text();
}

/** Starts the validator, and resolves when its RPC answers. `until` retries a function until it returns something. */
export async function startValidator(ledger, flags = []) {
  assert.ok(isIsolated(), 'run this in a network namespace with only loopback');
  const args = ['--ledger', ledger, '--bind-address', '127.0.0.1', '--quiet', ...flags];
  const child = spawn('solana-test-validator', args, { stdio: ['ignore', 'ignore', 'inherit'] });
  const exited = once(child, 'exit');
  const stop = () => {
    child.kill('SIGKILL');
    return exited;
  };
  async function until(what, attempt) {
    for (const end = Date.now() + PATIENCE_MS; Date.now() < end && child.exitCode === null; await setTimeout(500)) {
      const result = await attempt().catch(() => undefined);
      if (result) return result;
    }
    await stop();
    const log = join(ledger, 'validator.log');
    const faults = existsSync(log) ? readFileSync(log, 'utf8').match(/.*(ERROR|panic).*\n.*/g) : undefined;
    throw new Error(`the validator gave no ${what}:\n${faults?.slice(-5).join('\n')}`);
  }
  await until('RPC', () => post(VALIDATOR_URL, '{"jsonrpc":"2.0","id":1,"method":"getSlot"}'));
  return { until, stop };
}
