/**
 * Starts `work` on up to `depth` items at a time and yields the results in the items' order. Nothing new is started
 * while the consumer holds a result, so at most `depth` are ever alive, that one included. If `items` fails, the results
 * of the items before it come first, so that a fault is always reported at its earliest place.
 */
export async function* mapOrdered<Item, Result>(
  items: AsyncIterable<Item> | Iterable<Item>,
  depth: number,
  work: (item: Item) => Promise<Result>,
): AsyncGenerator<Result> {
  const pending: Promise<Result>[] = [];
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
      if (pending.length >= depth) yield await (pending.shift() as Promise<Result>);
    }
    for (let next = pending.shift(); next; next = pending.shift()) yield await next;
    if (inputFailure) throw inputFailure.error;
  } finally {
    // A task may still be writing to memory that the caller is about to use again.
    await Promise.allSettled(pending);
  }
}
