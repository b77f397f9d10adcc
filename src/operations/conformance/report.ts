import { open, stat } from 'node:fs/promises';
import { SnapcodecError } from '../../errors.js';
import type { Context } from '../../runtime/context.js';
import { checkOutputFile, publishFile } from '../../runtime/output.js';
import { inert } from '../../runtime/text.js';
import type { ConformanceCheck, ConformanceReport, ConformanceResult, Reporting } from './schema.js';

function countsOf(checks: ConformanceCheck[]): ConformanceReport['counts'] {
  const count = (wanted: ConformanceCheck['status']) => checks.filter(({ status }) => status === wanted).length;
  return { passed: count('pass'), failed: count('fail'), skipped: count('skipped') };
}

function xml(text: string): string {
  return inert(text).replace(/[<>&"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

function totals(checks: ConformanceCheck[]): string {
  const { failed, skipped } = countsOf(checks);
  return `tests="${checks.length}" failures="${failed}" errors="0" skipped="${skipped}"`;
}

function testCase(suite: string, { name, status, detail }: ConformanceCheck): string {
  const body = {
    pass: '',
    fail: `<failure message="${xml(detail)}">${xml(detail)}</failure>`,
    skipped: `<skipped message="${xml(detail)}"/>`,
  }[status];
  return `    <testcase classname="${xml(suite)}" name="${xml(name)}">${body}</testcase>`;
}

function junitOf(results: ConformanceResult[]): string {
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites name="snapcodec conformance" ${totals(results.flatMap(({ checks }) => checks))}>`,
    ...results.flatMap(({ name, checks }) => [
      `  <testsuite name="${xml(name)}" ${totals(checks)}>`,
      ...checks.map((check) => testCase(name, check)),
      '  </testsuite>',
    ]),
    '</testsuites>\n',
  ].join('\n');
}

/** An earlier report is replaced without asking. No other file is, so that `--junit ledger/*` cannot destroy an archive. */
async function checkReportPath(path: string): Promise<void> {
  const stats = await stat(path).catch(() => undefined);
  if (!stats) return;
  if (stats.isFile()) {
    const file = await open(path);
    const { buffer, bytesRead } = await file.read(Buffer.alloc(64)).finally(() => file.close());
    if (bytesRead === 0 || /^\s*<(\?xml|testsuite)/.test(buffer.toString())) return;
  }
  throw new SnapcodecError('OUTPUT_EXISTS', 'the JUnit report would replace something that is no report', {
    file: path,
  });
}

/** Gathers the results, and writes the JUnit file once all are in. */
export async function reportOn(
  context: Context,
  results: AsyncIterable<ConformanceResult>,
  { junit, onResult }: Reporting,
): Promise<ConformanceReport> {
  if (junit) {
    await checkReportPath(junit);
    checkOutputFile(junit, { force: true });
  }
  const report = onResult && context.callback(onResult);
  const all: ConformanceResult[] = [];
  for await (const result of results) {
    all.push(result);
    await report?.(result);
  }
  if (junit) await publishFile(junit, new TextEncoder().encode(junitOf(all)), { force: true });
  const counts = countsOf(all.flatMap(({ checks }) => checks));
  return { ok: counts.failed === 0, counts, results: all };
}
