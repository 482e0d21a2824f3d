/** Asks for the next value while the current one is being used. */
export async function* readAhead<T>(values: AsyncIterable<T>): AsyncIterable<T> {
  const iterator = values[Symbol.asyncIterator]();
  const ignore = () => undefined;
  try {
    let upcoming = iterator.next();
    for (let next = await upcoming; !next.done; next = await upcoming) {
      upcoming = iterator.next();
      // Its error is thrown when its turn comes.
      upcoming.catch(ignore);
      yield next.value;
    }
  } finally {
    // Not awaited: the request under way ends with the run's signal.
    iterator.return?.().catch(ignore);
  }
}
