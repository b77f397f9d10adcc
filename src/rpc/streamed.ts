import { type Json, toJson } from '../text/json.js';

/** Text is sent in pieces of about this size. */
export const PIECE_SIZE = 2 ** 18;

/**
 * A streamed result is JSON text that may be too long to hold. An error before the first piece becomes the answer's
 * `error`. After that the connection can only be cut, which the client sees as a failed request.
 */
export class Streamed {
  readonly pieces: AsyncIterableIterator<string>;

  constructor(pieces: AsyncIterableIterator<string>) {
    this.pieces = pieces;
  }
}

/** The items of a list come as JSON texts, in batches of any size. */
export type Batches = Iterable<string[]> | AsyncIterable<string[]>;

async function* piecesOf(batches: Batches, start: string, end: string): AsyncGenerator<string> {
  let text = start;
  let separator = '';
  for await (const items of batches) {
    for (const item of items) {
      text += separator + item;
      separator = ',';
      if (text.length < PIECE_SIZE) continue;
      yield text;
      text = '';
    }
  }
  yield text + end;
}

/** Streams a list. Given a context, the result is `{context, value}` with the list as its value. */
export function streamList(batches: Batches, context?: Json): Streamed {
  if (context === undefined) return new Streamed(piecesOf(batches, '[', ']'));
  return new Streamed(piecesOf(batches, `{"context":${toJson(context)},"value":[`, ']}'));
}
