import { execFileSync, spawn } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect } from 'chai';
import { SnapcodecError } from '../../dist/index.js';
import { ROOT } from './fixtures.js';

export const CLI = join(ROOT, 'dist', 'cli', 'main.js');

let parent;

/** Returns a new empty directory. It is removed after the tests, or when the process ends. */
export function tempDir() {
  if (!parent) {
    parent = mkdtempSync(join(process.env.SNAPCODEC_TEST_DIR ?? tmpdir(), 'snapcodec-test-'));
    process.on('exit', () => rmSync(parent, { recursive: true, force: true }));
  }
  return mkdtempSync(join(parent, 'dir-'));
}

/** Runs the command line. `bytes` is stdout undecoded, and `json` parses it. */
export function cli(args, { input, ...options } = {}) {
  const child = spawn(process.execPath, [CLI, ...args], options);
  const [out, err] = [[], []];
  child.stdout.on('data', (chunk) => out.push(chunk));
  child.stderr.on('data', (chunk) => err.push(chunk));
  child.stdin.on('error', () => {}).end(input);
  return new Promise((resolve, reject) => {
    child.on('error', reject).on('close', (code) => {
      const bytes = Buffer.concat(out);
      const stdout = bytes.toString();
      resolve({ code, bytes, stdout, stderr: Buffer.concat(err).toString(), json: () => JSON.parse(stdout) });
    });
  });
}

/** Runs an ES module in a process of its own, and returns what it prints. */
export function runScript(script, env = {}) {
  const options = { env: { ...process.env, ...env }, encoding: 'utf8' };
  return execFileSync(process.execPath, ['--input-type=module', '--eval', script], options);
}

/** Asserts that a promise, or a call, fails with that code, and returns the error. */
export async function failsWith(code, action) {
  let error;
  try {
    await (typeof action === 'function' ? action() : action);
  } catch (thrown) {
    error = thrown;
  }
  expect(error, `a failure with ${code}`).to.be.instanceOf(SnapcodecError);
  expect(error.code, error.message).to.equal(code);
  return error;
}
