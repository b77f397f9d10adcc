import type { Command } from 'commander';
import type { ConformanceCheck, ConformanceReport, ConformanceResult } from '../../operations/conformance/schema.js';
import {
  addCommonFlags,
  type CommonFlags,
  outputPath,
  repeated,
  run,
  userPath,
  userPaths,
  wholeNumber,
} from '../flags.js';
import { examples, printLines, printResult, table } from '../output.js';

interface Flags extends CommonFlags {
  junit?: string;
}

interface RunFlags extends Flags {
  reader: string;
  seed?: string;
  for?: string[];
  skip?: string[];
  timeout?: number;
}

const LABELS = { pass: 'pass', fail: 'FAIL', skipped: 'skip' };
const JUNIT = ['--junit <file>', 'also write the report to this file as JUnit XML', outputPath] as const;

/** A check `bytes:manifest` is the column `manifest` of the group `bytes`. */
function matrixOf({ results }: ConformanceReport): string[] {
  const names = results[0].checks.map(({ name }) => name.split(':'));
  const groups = names.map(([group, column], index) => (column && group !== names[index - 1][0] ? group : ''));
  const rows = results.map(({ name, checks }) => [...checks.map(({ status }) => LABELS[status]), name]);
  return table([groups, [...names.map((name) => name[name.length - 1]), 'snapshot'], ...rows]);
}

function skipsOf({ results }: ConformanceReport): string[] {
  const counts = new Map<string, number>();
  for (const { status, detail } of results.flatMap(({ checks }) => checks))
    if (status === 'skipped') counts.set(detail, (counts.get(detail) ?? 0) + 1);
  return Array.from(counts, ([detail, count]) => `${count} skipped: ${detail}`);
}

function endOf(report: ConformanceReport): string[] {
  const { passed, failed, skipped } = report.counts;
  const hasFailed = ({ status }: ConformanceCheck) => status === 'fail';
  const failures = report.results.flatMap(({ name, checks }) =>
    checks.filter(hasFailed).flatMap((check) => [`FAIL ${name}`, `  ${check.name}: ${check.detail}`]),
  );
  const summary = `${report.ok ? 'OK' : 'FAILED'}: ${passed} checks passed, ${failed} failed, ${skipped} skipped`;
  return [skipsOf(report), failures, [summary]].flatMap((lines) => (lines.length > 0 ? ['', ...lines] : []));
}

function addGenerate(parent: Command): void {
  const command = parent
    .command('generate')
    .description('write a suite of small valid and invalid archives for testing a snapshot reader')
    .requiredOption('--out <dir>', 'a new or empty directory for the suite', outputPath)
    .option('--seed <text>', 'another seed gives other accounts (default: 0)');
  addCommonFlags(command)
    .addHelpText('after', examples('snapcodec conformance generate --out suite/ --seed 7'))
    .action(async () => {
      const { generateSuite } = await import('../../operations/conformance/suite/generate.js');
      const flags = command.optsWithGlobals<Flags & { out: string; seed?: string }>();
      if (flags.junit !== undefined) command.error("unknown option '--junit'");
      const report = await run(
        flags,
        (options) => generateSuite({ ...options, out: flags.out, seed: flags.seed }),
        false,
      );
      printResult(report, flags.json, ({ valid, invalid, seed }) => [
        `wrote ${valid.length} valid and ${invalid.length} invalid cases to ${flags.out} (seed ${seed})`,
      ]);
    });
}

function printCase({ name, checks: [check] }: ConformanceResult): void {
  printLines([`${LABELS[check.status]}  ${check.name.padEnd(7)}  ${name}`]);
}

function addRun(parent: Command): void {
  const command = parent
    .command('run')
    .description('test another snapshot reader on the suite')
    .argument('[suite]', 'the directory of a suite (default: generate one)', userPath)
    .requiredOption(
      '--reader <command>',
      'the shell command to test; {} stands for the archives, {genesis} for the genesis file',
    )
    .option('--seed <text>', 'the seed of the generated suite (default: 0)')
    .option('--for <release>', 'run only the cases meant for this release (repeatable)', repeated)
    .option('--skip <text>', 'leave out the cases whose names contain this text (repeatable)', repeated)
    .option('--timeout <seconds>', 'how long the reader may take for one case (default: 60)', wholeNumber(1))
    .option(...JUNIT);
  addCommonFlags(command)
    .addHelpText(
      'after',
      examples(
        "snapcodec conformance run --reader 'snapcodec verify --json {}'",
        "snapcodec conformance run suite/ --reader './my-loader {genesis} {}' --for 4.4 --junit report.xml",
      ),
    )
    .action(async (suite: string | undefined) => {
      const { runSuite } = await import('../../operations/conformance/suite/run.js');
      // The parent has the same flags, and takes them wherever they stand.
      const flags = command.optsWithGlobals<RunFlags>();
      const { reader, seed, skip, timeout, junit } = flags;
      const request = {
        suite,
        reader,
        seed,
        skip,
        timeout,
        junit,
        for: flags.for,
        onResult: flags.json ? undefined : printCase,
      };
      const report = await run(flags, (options) => runSuite({ ...options, ...request }), false);
      if (!report.ok) process.exitCode = 1;
      printResult(report, flags.json, endOf);
    });
}

export function addConformanceCommand(program: Command): void {
  const command = program
    .command('conformance')
    .description('check that snapshots verify and convert to every version and compression without loss')
    .argument('<path...>', 'archives, stores, folders to search for them, URLs, or - for standard input', userPaths)
    .option(...JUNIT);
  addCommonFlags(command)
    .addHelpText('after', examples('snapcodec conformance fixtures/ --junit report.xml'))
    .action(async (paths: string[], flags: Flags) => {
      const { conformance } = await import('../../operations/conformance/index.js');
      const report = await run(flags, (options) => conformance(paths, { ...options, junit: flags.junit }));
      if (!report.ok) process.exitCode = 1;
      printResult(report, flags.json, () => [...matrixOf(report), ...endOf(report)]);
    });
  addGenerate(command);
  addRun(command);
}
