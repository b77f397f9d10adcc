// Mocha kills its parallel workers without their exit handlers, so its own process removes what they leave.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export function mochaGlobalSetup() {
  process.env.SNAPCODEC_TEST_DIR = mkdtempSync(join(tmpdir(), 'snapcodec-tests-'));
}

export function mochaGlobalTeardown() {
  rmSync(process.env.SNAPCODEC_TEST_DIR, { recursive: true, force: true });
}
