// Splits text into its JSON documents: a single one, one on each line, or several that were printed one after another.

export interface JsonValue {
  value: unknown;
  /** Where the document starts in the text. */
  start: number;
}

/** Returns the number of the line that holds `offset`, counting from 1. */
export function lineAt(text: string, offset: number): number {
  return text.slice(0, offset).split('\n').length;
}

/** Returns the offset of the quote that closes the string at `start`, or the end of the text. */
function endOfString(text: string, start: number): number {
  for (let end = text.indexOf('"', start + 1); end >= 0; end = text.indexOf('"', end + 1)) {
    let backslashes = 0;
    while (text[end - 1 - backslashes] === '\\') backslashes++;
    if (backslashes % 2 === 0) return end;
  }
  return text.length;
}

/** Returns the offset behind the bracket that closes the document at `start`, or the end of the text. */
function endOfDocument(text: string, start: number): number {
  let depth = 0;
  for (let at = start; at < text.length; at++) {
    const character = text[at];
    if (character === '"') at = endOfString(text, at);
    else if (character === '{' || character === '[') depth++;
    else if ((character === '}' || character === ']') && --depth <= 0) return at + 1;
  }
  return text.length;
}

/** Node states the position of most faults. The others are usually a stray comma, a single quote or an early end. */
function faultOffset(document: string, error: Error): number {
  const position = /position (\d+)/.exec(error.message)?.[1];
  if (position !== undefined) return Math.min(Number(position), document.trimEnd().length);
  return /^[[{]/.test(document) ? Math.max(document.search(/,\s*[,\]}]|'|\S\s*$/), 0) : 0;
}

/** `invalid` makes the error for a syntax fault. The parser's own message is not passed on, because it quotes the text. */
export function* jsonValues(text: string, invalid: (line: number) => Error): Generator<JsonValue> {
  const nonSpace = /\S/g;
  for (let found = nonSpace.exec(text); found; found = nonSpace.exec(text)) {
    const start = found.index;
    nonSpace.lastIndex = endOfDocument(text, start);
    const document = text.slice(start, nonSpace.lastIndex);
    let value: unknown;
    try {
      value = JSON.parse(document);
    } catch (error) {
      throw invalid(lineAt(text, start + faultOffset(document, error as Error)));
    }
    yield { value, start };
  }
}
