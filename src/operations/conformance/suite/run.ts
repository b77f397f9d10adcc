import { existsSync } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { basename, join, resolve } from 'node:path';
import { hasScheme, withoutSecrets } from '../../../archive/sources/url.js';
import type { ExpectedState } from '../../../builder/expected.js';
import { fail, pass, skip } from '../../../checks/check.js';
import { SnapcodecError } from '../../../errors.js';
import { findRelease } from '../../../releases/table.js';
import { withContext } from '../../../runtime/context.js';
import { readText } from '../../../runtime/text.js';
import { parseOptions } from '../../../schema/options.js';
import { GENESIS_FILE } from '../../../snapshot/open/genesis-file.js';
import type { Outcome } from '../outcome.js';
import { reportOn } from '../report.js';
import {
  type ConformanceReport,
  type ConformanceResult,
  type RunSuiteOptions,
  runSuiteOptions,
  type SuiteCase,
  suiteCases,
} from '../schema.js';
import { CASES, DEFAULT_SEED, EXPECTED_FILE, writeCases } from './generate.js';
import { type Answer, ask, scriptOf } from './reader.js';

const DEFAULT_TIMEOUT = 60;
const REQUIRED: (keyof ExpectedState)[] = ['slot', 'bankHash', 'capitalization', 'liveAccounts', 'liveDataBytes'];
const OPTIONAL: (keyof ExpectedState)[] = ['version', 'epoch', 'snapshotHash', 'stateDigest'];

interface Placed {
  name: string;
  folder: string;
  expected: SuiteCase;
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

async function casesOfFolder(folder: string): Promise<Placed[]> {
  const file = join(folder, EXPECTED_FILE);
  const { data: cases } = suiteCases.safeParse(parseJson(await readText(file)));
  if (!cases) throw new SnapcodecError('USAGE', 'this is not a list of cases of a suite', { file });
  const missing = cases.flatMap(({ files }) => files).find((name) => !existsSync(join(folder, name)));
  // Any reader refuses a file that is not there, and would pass for it.
  if (missing) throw new SnapcodecError('USAGE', 'the suite lacks a file', { file: join(folder, missing) });
  const nameOf = (index: number) => basename(folder) + (cases.length > 1 ? ` #${index + 1}` : '');
  return cases.map((expected, index) => ({ name: nameOf(index), folder, expected }));
}

/** `directory` is that of a suite, or the folder of one case. */
async function casesIn(directory: string): Promise<Placed[]> {
  const folders = [directory, ...(await readdir(directory)).sort().map((name) => join(directory, name))];
  const cases: Placed[] = [];
  for (const folder of folders)
    if (existsSync(join(folder, EXPECTED_FILE))) cases.push(...(await casesOfFolder(folder)));
  return cases;
}

function compareState(expected: ExpectedState, stdout: string): Outcome {
  const found = parseJson(stdout) as Record<string, unknown> | null | undefined;
  if (typeof found !== 'object' || found === null)
    return fail('the reader accepted it, but did not print one JSON object');
  if (found.ok === false) return fail('the reader exited with 0, but printed "ok": false');
  const keys = [...REQUIRED, ...OPTIONAL.filter((key) => found[key] !== undefined)];
  const path = keys.find((key) => typeof found[key] === 'object' || `${found[key]}` !== `${expected[key]}`);
  if (!path) return pass(keys.join(', '));
  const value = JSON.stringify(found[path])?.slice(0, 200) ?? 'missing';
  return { ...fail(`${path} is ${value}, where it must be ${JSON.stringify(expected[path])}`), path };
}

function judge(expected: SuiteCase, { code, ended, stdout, stderr }: Answer): Outcome {
  const said = stderr || stdout.replace(/\s+/g, ' ').trim().slice(0, 300);
  if (code !== 0 && code !== 1) return fail(`the reader ${ended}${said && `: ${said}`}`);
  if (expected.ok === false)
    return code === 1
      ? pass(expected.fault)
      : fail(`the reader accepted it, although ${expected.description ?? expected.fault}`);
  return code === 0 ? compareState(expected, stdout) : fail(`the reader refused it${said && `: ${said}`}`);
}

/**
 * Tests another snapshot reader: runs it on each case of a suite, and compares its answers with the expected ones.
 * docs/conformance.md says what the reader must print.
 * @example
 * const { ok } = await runSuite({ reader: './my-reader {}', for: ['4.4'] });
 */
export async function runSuite(options: RunSuiteOptions): Promise<ConformanceReport> {
  const request = parseOptions(runSuiteOptions, options);
  const { suite, seed, timeout: seconds = DEFAULT_TIMEOUT, signal } = request;
  if (suite !== undefined && seed !== undefined)
    throw new SnapcodecError('USAGE', 'give a suite or a seed to generate one from, not both');
  if (suite !== undefined && hasScheme(suite))
    throw new SnapcodecError('USAGE', 'a suite must be a local directory', { file: withoutSecrets(suite) });
  const script = scriptOf(request.reader);
  const releases = request.for?.map((id) => findRelease(id).id);
  const whySkipped = ({ name, expected: { release } }: Placed) => {
    if (releases && !releases.includes(release ?? '')) return `it is meant for ${release ?? 'no release'}`;
    return request.skip?.some((part) => name.includes(part)) ? 'left out by name' : undefined;
  };
  return withContext(request, async (context) => {
    const directory = resolve(suite ?? context.scratch.directory);
    if (suite === undefined) await writeCases(context, directory, CASES, seed ?? DEFAULT_SEED);
    const cases = await casesIn(directory);
    if (cases.every(whySkipped)) throw new SnapcodecError('USAGE', 'there is no case to run', { file: suite });
    async function* results(): AsyncGenerator<ConformanceResult> {
      for (const placed of cases) {
        const { name, folder, expected } = placed;
        const files = expected.files.map((file) => join(folder, file));
        const reason = whySkipped(placed);
        const question = { script, files, genesis: join(folder, GENESIS_FILE), seconds, signal };
        const outcome = reason ? skip(reason) : judge(expected, await ask(question));
        context.throwIfAborted();
        yield { name, files, checks: [{ name: expected.ok === false ? 'refuses' : 'reads', ...outcome }] };
      }
    }
    return reportOn(context, results(), request);
  });
}
