/** Like `map`, but each call has ended before the next begins. */
export async function mapInSeries<T, R>(
  values: Iterable<T>,
  transform: (value: T) => Promise<R>,
): Promise<R[]> {
  const results: R[] = [];
  for (const value of values) results.push(await transform(value));
  return results;
}
