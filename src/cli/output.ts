import { inert } from '../runtime/text.js';

/** JSON leaves C1 controls and bidirectional marks as they are, and a terminal would act on them. */
function inertJson(json: string): string {
  const escapeUnit = (unit: string) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return json.replace(/[\u007f-\u009f\p{Cf}\u2028\u2029]/gu, (character) =>
    character.split('').map(escapeUnit).join(''),
  );
}

export function toJsonText(value: unknown): string {
  return inertJson(JSON.stringify(value, null, 2));
}

/** Prints a JSON document that is too long to be one string. */
export async function printJsonPieces(pieces: Iterable<string>): Promise<void> {
  let text = '';
  for (const piece of pieces) {
    text += piece;
    if (text.length < 1 << 16) continue;
    await printStream([inertJson(text)]);
    text = '';
  }
  await printStream([`${inertJson(text)}\n`]);
}

const warned = new Set<string>();

/** Prints lines on stdout. A terminal is spared the warnings that it has already shown, but a saved report keeps them. */
export function printLines(lines: readonly string[]): void {
  const isOneScreen = process.stdout.isTTY && process.stderr.isTTY;
  process.stdout.write(
    lines
      .filter((line) => !(isOneScreen && warned.has(line)))
      .map((line) => `${inert(line)}\n`)
      .join(''),
  );
}

/** Prints a command's result: as one JSON document, or as the lines that `render` makes of it. */
export function printResult<Result>(
  result: Result,
  json: boolean | undefined,
  render: (result: Result) => string[],
): void {
  if (json) process.stdout.write(`${toJsonText(result)}\n`);
  else printLines(render(result));
}

let closedPipe: { exitCode: typeof process.exitCode } | undefined;

/** Notes that the reader of stdout has had enough, as `head` does. That is no fault, so the exit code so far stands. */
export function noteClosedPipe(error: NodeJS.ErrnoException): boolean {
  if (error.code === 'EPIPE') closedPipe ??= { exitCode: process.exitCode };
  return error.code === 'EPIPE';
}

/** The exit code that was set when the reader of stdout left. It is undefined while the reader is there. */
export function exitCodeAtClosedPipe(): typeof process.exitCode {
  return closedPipe && (closedPipe.exitCode ?? 0);
}

/** Writes to stdout no faster than it is read. Chunks may be borrowed. */
export async function printStream(
  chunks: Iterable<Uint8Array | string> | AsyncIterable<Uint8Array | string>,
): Promise<void> {
  for await (const chunk of chunks) {
    await new Promise<void>((resolve, reject) =>
      process.stdout.write(chunk, (error) => {
        if (!error) return resolve();
        noteClosedPipe(error);
        reject(error);
      }),
    );
  }
}

/** Prints a message on stderr, beside the result. */
export function say(message: string): void {
  process.stderr.write(`${process.stderr.isTTY ? '\r\x1b[K' : ''}${inert(message)}\n`);
}

/** Prints a warning once, although it may come both when it arises and in the report. */
export function warn(message: string): void {
  const line = `warning: ${message}`;
  if (!warned.has(line)) say(line);
  warned.add(line);
}

/** Turns rows into lines, with each column but the last padded to its widest cell. */
export function table(rows: readonly (readonly string[])[]): string[] {
  const widths: number[] = [];
  for (const row of rows) {
    for (const [column, cell] of row.entries()) widths[column] = Math.max(widths[column] ?? 0, cell.length);
  }
  return rows.map((row) =>
    row
      .map((cell, column) => cell.padEnd(widths[column]))
      .join('  ')
      .trimEnd(),
  );
}

export function formatCount(count: number | bigint): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}

export function formatBytes(size: number): string {
  const units = ['B', 'KiB', 'MiB', 'GiB', 'TiB'];
  const power = Math.min(units.length - 1, Math.floor(Math.log2(Math.max(size, 1)) / 10));
  return `${(size / 1024 ** power).toFixed(power === 0 ? 0 : 1)} ${units[power]}`;
}

/** The text that follows a command's options in `--help`. */
export function examples(...commands: string[]): string {
  return `\nExamples:\n${commands.map((command) => `  ${command}`).join('\n')}\n`;
}
