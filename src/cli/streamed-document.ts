import { ERROR_CODES, toSnapcodecError } from '../errors.js';
import { interruptedExitCode } from './interrupt.js';
import { printStream, toJsonText } from './output.js';

/** A JSON object whose lists are printed as they come. Its outcome follows them, so a late failure still makes it whole. */
export class StreamedDocument {
  /** What must be printed before the next item. */
  #pending = '';
  #lists = 0;
  #isListEmpty = true;
  #started = false;

  /** Ends the open list, if there is one, and begins the next. */
  list(name: string): void {
    this.#pending += `${this.#lists++ === 0 ? '{' : this.#listEnd}\n  "${name}": [`;
    this.#isListEmpty = true;
  }

  /** `items` are JSON values with commas between them. Any text from an archive must already be escaped. */
  async add(items: string): Promise<void> {
    if (items === '') return;
    const text = `${this.#pending}${this.#isListEmpty ? '' : ','}\n${items}`;
    this.#pending = '';
    this.#isListEmpty = false;
    this.#started = true;
    await printStream([text]);
  }

  /** Adds the keys of the outcome. A failure before the first item is thrown, and so is reported as any other. */
  async end(outcome: Promise<object>): Promise<void> {
    const keys = await outcome.catch((thrown) => {
      if (!this.#started || !process.stdout.writable) throw thrown;
      const error = toSnapcodecError(thrown);
      process.exitCode = interruptedExitCode() ?? ERROR_CODES[error.code];
      return { ok: false, error };
    });
    await printStream([`${this.#pending}${this.#listEnd}${toJsonText(keys).slice(1)}\n`]);
  }

  get #listEnd(): string {
    return this.#isListEmpty ? '],' : '\n  ],';
  }
}
