/**
 * Starts `work` on up to `depth` items at a time and yields the results in the items' order. Nothing new is started
 * while the consumer holds a result, so at most `depth` are ever alive, that one included. If `items` fails, the results
 * of the items before it come first, so that a fault is always reported at its earliest place. An item that is far
 * larger than the usual can count as several, through `weigh`.
 */
export async function* mapOrdered<Item, Result>(
  items: AsyncIterable<Item> | Iterable<Item>,
  depth: number,
  work: (item: Item) => Promise<Result>,
  weigh: (item: Item) => number = () => 1,
): AsyncGenerator<Result> {
  const pending: Promise<Result>[] = [];
  const weights: number[] = [];
  let load = 0;
  let inputFailure: { error: unknown } | undefined;
  async function* untilFailure(): AsyncGenerator<Item> {
    try {
      yield* items;
    } catch (error) {
      inputFailure = { error };
    }
  }
  try {
    for await (const item of untilFailure()) {
      const result = work(item);
      // It is awaited in its turn; until then a rejection must not count as unhandled.
      result.catch(() => {});
      pending.push(result);
      weights.push(weigh(item));
      load += weights[weights.length - 1];
      while (load >= depth) {
        load -= weights.shift() as number;
        yield await (pending.shift() as Promise<Result>);
      }
    }
    for (let next = pending.shift(); next; next = pending.shift()) yield await next;
    if (inputFailure) throw inputFailure.error;
  } finally {
    // A task may still be writing to memory that the caller is about to use again.
    await Promise.allSettled(pending);
  }
}
